//! Patches the statements of functional syntax.

use std::ops::Range;

use roost_model::{
    Constructor as C, Iri, Prefixes, Statement, Term,
    syntax::{Tokens, functional::push_construct},
};

use super::{layout::Layout, read_placed};
use crate::{
    base::DocumentNames,
    patch::{
        Job, NameStyle, Patched, Splices, StatementList, StatementSyntax, TokenEdit, Unpatchable,
        tokens::{StatementTokens, abbreviated, in_brackets},
    },
};

pub(super) fn patch(splices: &mut Splices, job: &Job) -> Patched {
    let mut names = DocumentNames::of_file(&job.input.home);
    let mut list = StatementList::new(job);
    let mut layout = None;
    read_placed(job.input, job.progress, &mut |statement, span| {
        match statement.constructor {
            C::Prefix => {
                names.prefixes.learn(&statement);
                return Ok(());
            }
            C::OntologyId => layout = Layout::of(splices, job, &names),
            _ => {}
        }
        list.note(&statement, span.clone());
        layout.iter_mut().for_each(|layout| layout.note(&statement, span.clone()));
        Ok(())
    })?;
    if let Some(new) = job.delta.added.iter().find(|added| added.constructor == C::OntologyId) {
        let iris = Vec::from_iter(
            new.args.iter().filter_map(Term::as_iri).map(|added| in_brackets(added)),
        );
        splices.replace(list.identity(), format!("Ontology({}", iris.join("\n")));
    }
    let style = NameStyle::new(names.prefixes.clone(), names.base.clone(), in_brackets)
        .learnt_from(job.text, job.is_from_owl_api);
    let has_tight_rules = layout.is_some() && !job.text.contains(") Head(");
    let syntax = Syntax { text: job.text, names: &names, style: &style, has_tight_rules };
    let last = list.spans().last().map_or(0, |span| span.end);
    let end = last + Tokens::new(&job.text[last..]).current().span.start;
    Ok(match layout.filter(Layout::is_sorted) {
        Some(layout) => layout.apply(splices, &list, &syntax, &style, end),
        None => list.apply_by_habit(splices, &syntax, end),
    })
}

struct Syntax<'a> {
    text: &'a str,
    names: &'a DocumentNames,
    style: &'a NameStyle,
    /// The OWL API leaves no space between the two halves of a rule.
    has_tight_rules: bool,
}

impl StatementSyntax for Syntax<'_> {
    fn spell(&self, statement: &Statement, _margin: &str) -> Result<String, Unpatchable> {
        let mut text = String::new();
        push_construct(&mut text, statement, &Prefixes::default());
        Ok(match statement.constructor {
            C::Import => text,
            C::DLSafeRule if self.has_tight_rules => {
                abbreviated(&text, self.style).replacen(") Head(", ")Head(", 1)
            }
            _ => abbreviated(&text, self.style),
        })
    }

    fn edit(
        &self,
        splices: &mut Splices,
        span: Range<usize>,
        statement: &Statement,
        edit: &TokenEdit,
    ) -> Result<bool, Unpatchable> {
        let respell = |token: &str, old: &Iri, new: &Iri| self.style.respell(token, old, new);
        let tokens = StatementTokens::new(self.text, span, self.names);
        Ok(statement.constructor != C::Import
            && tokens.edit(splices, statement, edit, self.style, respell))
    }
}
