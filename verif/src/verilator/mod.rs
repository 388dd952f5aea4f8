//! From Verilog text to a loaded library.
//!
//! Verilator turns the design into C++, which is compiled as one unit with a small C shim. The
//! library is cached by a hash of the Verilog, the shim and Verilator's version. Verilator's runtime
//! takes longer to compile than a core does, so it is cached apart and shared by every design.

mod instance;
mod pins;
mod source;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use headstack_spec::ports::Ports;
use headstack_toolchain::{self as toolchain, Tool, Toolchain, announce, run};

pub(crate) use instance::Instance;
pub use instance::{Library, Stimulus};
pub use source::Source;

const SHIM: &str = include_str!("shim.cpp");
const REPLAY: &str = include_str!("replay.cpp");
const RUNTIME: &str = include_str!("runtime.cpp");
const VERILOG_FILE: &str = "design.v";
const LIBRARY_FILE: &str = "design.so";
const RUNTIME_FILE: &str = "runtime.o";

/// Lint is `rtl-gen`'s business: a user's edited copy runs whatever it warns of.
const VERILATOR_FLAGS: &str = "--cc --prefix Vcore -O3 --x-assign fast --x-initial fast \
    --no-timing -Wno-fatal -Wno-lint -Wno-style --error-limit 5";
/// The `VL_USER` hooks are in `runtime.cpp`. A design's `$display` must not mix with our results.
const COMPILER_FLAGS: &str = "-std=gnu++17 -w -fPIC -fvisibility=hidden -pthread \
    -DVL_USER_FINISH -DVL_USER_STOP -DVL_USER_FATAL -DVL_TIME_CONTEXT \
    -DVL_PRINTF(...)=fprintf(stderr,__VA_ARGS__) -DVL_VPRINTF(...)=vfprintf(stderr,__VA_ARGS__)";

/// Why there is no library.
#[derive(Debug, thiserror::Error)]
pub enum CompileError {
    /// The Verilog is at fault.
    #[error("{0}")]
    Design(String),
    #[error(transparent)]
    Tool(#[from] toolchain::Error),
    #[error("cannot load {}: {cause}; delete its folder to have it rebuilt", path.display())]
    Load {
        path: PathBuf,
        cause: libloading::Error,
    },
}

/// Compiles Verilog with one toolchain.
#[derive(Clone, Copy)]
pub struct Compiler<'a> {
    pub toolchain: &'a Toolchain,
    /// Whether the design's signals can go to a wave file. It makes a slower library of its own.
    pub trace: bool,
}

impl Compiler<'_> {
    /// The library for `source`, whose top module must have the ports `P`.
    pub fn compile<P: Ports>(&self, source: &Source) -> Result<Library, CompileError> {
        self.compile_as::<P>(P::CORE, source)
    }

    /// The same for a core of another name that has those ports.
    pub fn compile_as<P: Ports>(
        &self,
        core: &str,
        source: &Source,
    ) -> Result<Library, CompileError> {
        let top = (source.top_module(core))
            .map_err(|why| CompileError::Design(format!("{}: {why}", source.name)))?;
        let pins = format!(
            "#define HAS_LOOPS {}\n#define HAS_TASKS {}\n#define HAS_COVERAGE {}\n{}",
            u8::from(source.has_loops()),
            u8::from(source.has_tasks()),
            u8::from(source.has_coverage()),
            pins::header::<P>()
        );
        let common = self.common_key()?;
        let shim = [SHIM, if source.has_replay() { REPLAY } else { "" }].concat();
        let key = [&common, VERILATOR_FLAGS, &shim, &pins, top, &source.text];
        let build = |entry: &Path| -> Result<(), CompileError> {
            announce(&format!("Compiling {} with Verilator", source.name));
            let work = tempfile::tempdir_in(entry).map_err(toolchain::Error::at(entry))?;
            self.verilate::<P>(core, source, top, work.path())?;
            write(work.path(), "pins.h", &pins)?;
            write(work.path(), "shim.cpp", &shim)?;
            Ok(self.link(work.path(), &common, &entry.join(LIBRARY_FILE))?)
        };
        let entry = (self.toolchain).cached("designs", &key.map(str::as_bytes), build)?;
        let path = entry.join(LIBRARY_FILE);
        Library::load::<P>(&path).map_err(|cause| CompileError::Load { path, cause })
    }

    /// What both the runtime and a design depend on.
    fn common_key(&self) -> Result<String, toolchain::Error> {
        let version = self.toolchain.version(Tool::Verilator)?;
        let (machine, trace) = (std::env::consts::ARCH, self.trace);
        Ok(format!(
            "{version} {machine} {trace} {COMPILER_FLAGS} {RUNTIME}"
        ))
    }

    /// Leaves the design's C++ in `work`, with a `design.h` that includes all of it.
    fn verilate<P: Ports>(
        &self,
        core: &str,
        source: &Source,
        top: &str,
        work: &Path,
    ) -> Result<(), CompileError> {
        let refuse = |why: String| CompileError::Design(format!("{}: {why}", source.name));
        write(work, VERILOG_FILE, &source.text)?;
        let mut verilator = self.toolchain.command(Tool::Verilator)?;
        verilator.args(VERILATOR_FLAGS.split(' ')).current_dir(work);
        verilator.args(self.trace.then_some("--trace"));
        if source.has_coverage() {
            verilator.args(["--coverage-line", "--coverage-toggle"]);
        }
        verilator.args(["--Mdir", ".", "--top-module", top, VERILOG_FILE]);
        run(&mut verilator).map_err(|error| match error {
            toolchain::Error::Failed { tail, .. } => refuse(format!(
                "Verilator refused it:\n{}",
                tail.replace(VERILOG_FILE, &source.name)
            )),
            other => other.into(),
        })?;

        let header = work.join("Vcore.h");
        let header = fs::read_to_string(&header).map_err(toolchain::Error::at(&header))?;
        let mut wrong = pins::differences::<P>(&header);
        if !wrong.is_empty() {
            const SHOWN: usize = 4;
            if wrong.len() > SHOWN + 1 {
                wrong[SHOWN] = format!("and {} more", wrong.len() - SHOWN);
                wrong.truncate(SHOWN + 1);
            }
            let wrong = wrong.join("; ");
            return Err(refuse(format!(
                "module `{top}` does not have the {core} core's ports: {wrong}"
            )));
        }

        let files = fs::read_dir(work).map_err(toolchain::Error::at(work))?;
        let mut includes: Vec<String> = files
            .filter_map(|file| file.ok()?.file_name().into_string().ok())
            .filter(|name| name.ends_with(".cpp"))
            .map(|name| format!("#include \"{name}\"\n"))
            .collect();
        includes.sort();
        Ok(write(work, "design.h", &includes.concat())?)
    }

    /// Compiles the shim and the design, beside the runtime if that is not yet cached, and links them.
    fn link(&self, work: &Path, common_key: &str, library: &Path) -> Result<(), toolchain::Error> {
        let runtime = std::thread::scope(|scope| {
            let runtime = scope.spawn(|| self.runtime(common_key));
            run(self.compiler(work)?.args(["-O2", "-c", "shim.cpp"]))?;
            runtime
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })?;
        let mut linker = self.compiler(work)?;
        run(linker
            .args(["-shared", "shim.o"])
            .arg(runtime)
            .arg("-o")
            .arg(library))
        .map(drop)
    }

    fn runtime(&self, common_key: &str) -> Result<PathBuf, toolchain::Error> {
        let build = |entry: &Path| {
            write(entry, "runtime.cpp", RUNTIME)?;
            run(self.compiler(entry)?.args(["-O1", "-c", "runtime.cpp"])).map(drop)
        };
        let key = [common_key.as_bytes()];
        Ok((self.toolchain.cached("verilator-runtime", &key, build)?).join(RUNTIME_FILE))
    }

    fn compiler(&self, folder: &Path) -> Result<Command, toolchain::Error> {
        let mut verilator = self.toolchain.command(Tool::Verilator)?;
        let root = run(verilator.args(["--getenv", "VERILATOR_ROOT"]))?;
        let include = Path::new(root.trim_end_matches('\n')).join("include");
        let mut compiler = self.toolchain.compiler()?;
        compiler.args(COMPILER_FLAGS.split(' ')).current_dir(folder);
        compiler.arg(format!("-DVM_TRACE={}", u8::from(self.trace)));
        compiler
            .arg("-I")
            .arg(include.join("vltstd"))
            .arg("-I")
            .arg(include);
        Ok(compiler)
    }
}

fn write(folder: &Path, name: &str, text: &str) -> Result<(), toolchain::Error> {
    let path = folder.join(name);
    fs::write(&path, text).map_err(toolchain::Error::at(&path))
}
