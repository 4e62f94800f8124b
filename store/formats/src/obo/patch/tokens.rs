//! Changes a line into another by replacing only the tokens that differ.

use std::ops::Range;

use foldhash::HashSet;

use crate::obo::{clause::Clause, line_text::braced, owl_api::Dialect, tags::Table};

/// Changes `line` from the clause `old` to the clause `new`, and keeps its comment. Returns the new
/// line and the clause that it is read as.
pub fn rewritten(
    line: &str,
    old: &Clause,
    new: &Clause,
    table: &Table,
    dialect: Dialect,
) -> (String, Clause) {
    let mut new = new.clone();
    let leaves_out_datatype = matches!(&old.values[..], [_, value] if value.is_quoted);
    if old.tag == "property_value" && leaves_out_datatype && new.get(2) == Some("xsd:string") {
        new.values.pop();
    }
    let mut edits = value_edits(old, &new, table, dialect);
    let spans = Vec::from_iter(old.xrefs.iter().map(|xref| xref.span.clone()));
    let list = List { line, old: old.xref_texts(dialect), spans: &spans, dialect };
    edits.extend(list.edits(new.xref_texts(dialect), &old.xref_list, |xrefs| {
        format!(" [{}]", xrefs.join(", "))
    }));
    let list = List { line, old: old.qualifier_texts(), spans: &old.qualifier_spans, dialect };
    edits.extend(list.edits(new.qualifier_texts(), &old.qualifier_list, braced));

    let mut text = String::new();
    let mut copied = 0;
    for (span, replacement) in edits {
        text.extend([&line[copied..span.start], &replacement]);
        copied = span.end;
    }
    text.push_str(&line[copied..]);
    match Clause::parse(text.trim_end_matches('\r'), table) {
        Ok(read) if content(&read) == content(&new) => (text, read),
        // A tag of OBO 1.0 has the scope of a synonym in its name, for example.
        _ => {
            let body = new.to_line(table, dialect);
            let read =
                Clause::parse(&body, table).unwrap_or(Clause { body_end: body.len(), ..new });
            (body + &line[old.body_end..], read)
        }
    }
}

/// Returns the content of a clause, regardless of its spelling and of the order of its lists.
fn content(clause: &Clause) -> (Vec<&str>, [Vec<String>; 2]) {
    let values = clause.values.iter().map(|value| value.text.as_str()).collect();
    let mut lists = [clause.xref_texts(Dialect::Plain), clause.qualifier_texts()];
    lists.iter_mut().for_each(|list| list.sort());
    (values, lists)
}

type Edit = (Range<usize>, String);

fn value_edits(old: &Clause, new: &Clause, table: &Table, dialect: Dialect) -> Vec<Edit> {
    let mut written = old.values.iter().filter(|value| !value.span.is_empty());
    let Some(first) = written.next() else { return Vec::new() };
    let last = written.next_back().unwrap_or(first);
    if old.values.len() != new.values.len() {
        return vec![(first.span.start..last.span.end, new.values_text(table, dialect))];
    }
    // Before a datatype, a literal means the same with and without quotes.
    let differs = |index: &usize| {
        let old_value = &old.values[*index];
        let new_value = &new.values[*index];
        let is_requoted = old_value.is_quoted != new_value.is_quoted && old.values.len() == 2;
        (old_value.text != new_value.text || is_requoted) && !old_value.span.is_empty()
    };
    let edit =
        |index: usize| (old.values[index].span.clone(), new.value_text(index, table, dialect));
    (0..old.values.len()).filter(differs).map(edit).collect()
}

/// The xrefs or the qualifiers of a line.
struct List<'a> {
    line: &'a str,
    /// Each member as it would be written anew.
    old: Vec<String>,
    spans: &'a [Range<usize>],
    dialect: Dialect,
}

impl List<'_> {
    /// Returns the edits that turn the old members into the new. `whole` is the span of the list
    /// and the space before it, and `enclosed` writes a replacement for that span.
    fn edits(
        &self,
        new: Vec<String>,
        whole: &Range<usize>,
        enclosed: impl Fn(&[String]) -> String,
    ) -> Vec<Edit> {
        let old_set = HashSet::from_iter(&self.old);
        let new_set = HashSet::from_iter(&new);
        if old_set == new_set {
            return Vec::new();
        } else if self.dialect != Dialect::Plain {
            return vec![(whole.clone(), enclosed(&new))];
        }
        let mut added = new.iter().filter(|member| !old_set.contains(member)).cloned();
        let members = self.old.iter().zip(self.spans);
        let gone = members.clone().filter(|(member, _)| !new_set.contains(member));
        if gone.clone().count() == added.clone().count() {
            return gone.map(|(_, span)| span.clone()).zip(added).collect();
        }
        let mut texts: Vec<_> = members
            .filter_map(|(member, span)| match new_set.contains(member) {
                true => Some(self.line[span.clone()].to_owned()),
                false => added.next(),
            })
            .collect();
        texts.extend(added);
        vec![(whole.clone(), enclosed(&texts))]
    }
}
