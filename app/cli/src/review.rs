//! Prints the changes of an edit or of a comparison.

use std::io::{self, Write};

use roost_snapshot::review::Review;

pub fn print_review(out: &mut dyn Write, review: &Review) -> io::Result<()> {
    for group in &review.groups {
        writeln!(out, "{}", group.title())?;
        group.lines.iter().try_for_each(|line| writeln!(out, "  {}", line.text()))?;
    }
    Ok(())
}
