//! Keeps the pages true to the tree and to the command.

use std::path::{Path, PathBuf};
use std::process::Command;

use markdown::ParseOptions;
use markdown::mdast::Node;

/// What a Markdown file offers and refers to.
#[derive(Default)]
struct Page {
    anchors: Vec<String>,
    links: Vec<String>,
    shell: String,
}

impl Page {
    fn read(path: &Path) -> Self {
        let text = std::fs::read_to_string(path).unwrap();
        let mut page = Self::default();
        page.take(&markdown::to_mdast(&text, &ParseOptions::gfm()).unwrap());
        page
    }

    fn take(&mut self, node: &Node) {
        match node {
            Node::Link(link) => self.links.push(link.url.clone()),
            Node::Heading(_) => self.anchors.push(anchor(&node.to_string())),
            Node::Code(code) if matches!(code.lang.as_deref(), Some("sh" | "console")) => {
                self.shell.extend([&code.value, "\n"]);
            }
            _ => {}
        }
        for child in node.children().into_iter().flatten() {
            self.take(child);
        }
    }

    /// The arguments of each `headstack` command in the page's shell blocks.
    fn commands(&self) -> impl Iterator<Item = Vec<&str>> {
        let commands = self.shell.split(['\n', ';', '|', '(', ')', '#', '>']);
        commands.filter_map(|command| {
            let (_, arguments) = command.split_once("headstack ")?;
            Some(arguments.split_whitespace().collect())
        })
    }
}

/// The name that code hosts give to a heading.
fn anchor(heading: &str) -> String {
    let words = heading.to_lowercase().replace(' ', "-");
    words.replace(|it: char| !it.is_alphanumeric() && !"-_".contains(it), "")
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn pages() -> Vec<PathBuf> {
    let (mut pages, mut rest) = (vec![root().join("README.md")], vec![root().join("docs")]);
    while let Some(path) = rest.pop() {
        match path.read_dir() {
            Ok(entries) => rest.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) if path.extension().is_some_and(|it| it == "md") => pages.push(path),
            Err(_) => {}
        }
    }
    pages
}

#[test]
fn every_link_within_the_tree_leads_to_its_file_and_heading() {
    let mut followed = 0;
    for page in pages() {
        let links = Page::read(&page).links;
        for link in links.iter().filter(|link| !link.contains("://")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => page.clone(),
                _ => page.with_file_name(file),
            };
            let has_heading = || Page::read(&target).anchors.iter().any(|it| it == heading);
            assert!(
                target.exists() && (heading.is_empty() || has_heading()),
                "{}: {link} leads nowhere",
                page.display()
            );
            followed += 1;
        }
    }
    assert!(followed > 100, "only {followed} links were found");
}

#[test]
fn every_command_has_verbs_options_and_examples_that_exist() {
    let mut tried = 0;
    for page in pages() {
        for arguments in Page::read(&page).commands() {
            let place = format!("{}: {}", page.display(), arguments.join(" "));
            // Arguments are taken in order, so a wrong one is refused before the help is reached.
            let mut command = Command::new(env!("CARGO_BIN_EXE_headstack"));
            let arguments = arguments.iter().map(|it| it.replace("$seed", "1"));
            let output = command.args(arguments).arg("--help").output().unwrap();
            let complaint = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.success(), "{place}\n{complaint}");
            for example in place.split(' ').filter(|it| it.starts_with("examples/")) {
                assert!(root().join(example).exists(), "{place}: no {example}");
            }
            tried += 1;
        }
    }
    assert!(tried > 30, "only {tried} commands were found");
}
