//! What a part found.

/// A part's verdict, and its findings for a reader.
#[derive(Clone, Debug)]
pub struct Report {
    pub passed: bool,
    /// It has no title of its own, so its headings start at `##`.
    pub markdown: String,
}

/// A Markdown table, which ends with a new line.
pub fn table<Row: IntoIterator<Item: ToString>>(
    headings: &[&str],
    rows: impl IntoIterator<Item = Row>,
) -> String {
    let mut text = format!("| {} |\n", headings.join(" | "));
    text += &format!("|{}\n", "---|".repeat(headings.len()));
    for row in rows {
        for cell in row {
            text += &format!("| {} ", cell.to_string().replace('|', r"\|"));
        }
        text += "|\n";
    }
    text
}

/// As in `57/60, 95.0%`. It rounds down, so that a near miss never reads as a hit.
pub fn percent(part: usize, whole: usize) -> String {
    let tenths = (1000 * part).checked_div(whole).unwrap_or(0);
    format!("{part}/{whole}, {}.{}%", tenths / 10, tenths % 10)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_bar_in_a_cell_does_not_end_it() {
        let text = super::table(&["Was", "Is"], [["a | b", "a"]]);
        assert_eq!(text, "| Was | Is |\n|---|---|\n| a \\| b | a |\n");
    }
}
