//! Reads OBO in two passes, because the typedefs come last in a file but decide what its ids mean.

use std::{collections::BTreeMap, io::BufReader};

use foldhash::HashSet;
use roost_model::{Constructor as C, Iri, Progress, Statement};

use super::{
    clause::Clause,
    context::{Context, implied_prefixes},
    embedded::Embedded,
    meaning::{Meaning, default_namespace, meanings, vocabulary},
    stanza::{Kind, Stanza, each_stanza},
    tags,
};
use crate::{
    base::Base,
    codec::Scanned,
    error::Fault,
    input::Input,
    sink::{Sink, emit_prefixes},
};

pub(crate) fn starts_like_obo(head: &str) -> bool {
    let mut lines =
        head.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('!'));
    let Some(first) = lines.next() else { return false };
    // Turtle may start with `date:x`, or with `date: a date:Thing .`
    let is_tag = first.split_once(':').is_some_and(|(tag, value)| {
        tag == "format-version"
            || (tags::right_of(tags::HEADER, tag).is_some()
                && value.starts_with(' ')
                && !value.ends_with(" ."))
    });
    is_tag || [first].into_iter().chain(lines.take(100)).any(|it| Kind::headed(it).is_some())
}

/// Reads the header and the typedefs.
pub(crate) fn scan(input: &Input, progress: &Progress) -> Result<Scanned, Fault> {
    let Survey { context, stanzas, with_inner_quotes } = survey(input, progress)?;
    let mut reader = Reader { context, described: HashSet::default() };
    let mut scanned =
        Scanned::of(|sink| stanzas.iter().try_for_each(|stanza| reader.stanza(stanza, sink)))?;
    if let [first, others @ ..] = &with_inner_quotes[..] {
        let also = match others {
            [] => String::new(),
            [second] => format!(", as on line {second}"),
            _ => format!(", as on {} more lines", others.len()),
        };
        scanned.header.warnings.push(format!(
            "the text on line {first} has quotes without a backslash{also}; they are read as a part of it"
        ));
    }
    Ok(scanned)
}

pub(crate) fn read(input: &Input, progress: &Progress, sink: &mut Sink) -> Result<(), Fault> {
    let context = survey(input, &Progress::default())?.context;
    let mut reader = Reader { context, described: HashSet::default() };
    let text = BufReader::new(input.text(progress)?);
    // Stanzas with one id are one frame, so a definition is whole only at the end.
    let mut definitions = BTreeMap::<String, Vec<Clause>>::new();
    let is_part = |it: &Clause| matches!(&*it.tag, "intersection_of" | "union_of");
    each_stanza(
        text,
        |_| true,
        |mut stanza| {
            if stanza.kind == Kind::Term && stanza.clauses.iter().any(is_part) {
                let parts = definitions.entry(stanza.id().to_owned()).or_default();
                parts.extend(stanza.clauses.extract_if(.., |it| is_part(it)));
            }
            reader.stanza(&stanza, sink)
        },
    )?;
    for (id, mut clauses) in definitions {
        clauses.push(Clause::new("id").bare(id));
        let own = meanings(&Stanza::new(Kind::Term, clauses), &reader.context);
        // The first meaning is that of the id.
        reader.statements(own.into_iter().skip(1)).into_iter().try_for_each(&mut *sink)?;
    }
    Ok(())
}

struct Survey {
    context: Context,
    /// The header and the typedefs.
    stanzas: Vec<Stanza>,
    with_inner_quotes: Vec<u64>,
}

fn survey(input: &Input, progress: &Progress) -> Result<Survey, Fault> {
    let mut context = Context::new(Some(Base::of_file(&input.home)));
    let mut stanzas = Vec::new();
    let is_wanted = |kind| matches!(kind, Kind::Header | Kind::Typedef);
    let text = BufReader::new(input.text(progress)?);
    let with_inner_quotes = each_stanza(text, is_wanted, |stanza| {
        context.learn(&stanza);
        stanzas.push(stanza);
        Ok(())
    })?;
    Ok(Survey { context, stanzas, with_inner_quotes })
}

struct Reader {
    context: Context,
    /// The properties whose vocabulary has been given.
    described: HashSet<Iri>,
}

impl Reader {
    fn statements(&mut self, meanings: impl Iterator<Item = Meaning>) -> Vec<Statement> {
        let mut statements = Vec::new();
        for meaning in meanings {
            statements.extend(meaning.statements);
            let new = meaning
                .properties
                .iter()
                .filter(|property| self.described.insert((*property).clone()));
            statements.extend(new.flat_map(vocabulary));
        }
        statements
    }

    fn stanza(&mut self, stanza: &Stanza, sink: &mut Sink) -> Result<(), Fault> {
        let own = meanings(stanza, &self.context).into_iter();
        let mut statements = self.statements(own.chain(default_namespace(stanza, &self.context)));
        if stanza.kind == Kind::Header {
            for clause in stanza.all("owl-axioms") {
                statements.extend(Embedded::of(clause)?.statements.into_iter().map(|it| it.0));
            }
            settle_header(&mut statements, sink)?;
        }
        Ok(statements.into_iter().try_for_each(sink)?)
    }
}

/// Takes the ontology's id and the prefixes out of `statements`, and passes them on. If two
/// conflict, the later one counts.
fn settle_header(statements: &mut Vec<Statement>, sink: &mut Sink) -> Result<(), Fault> {
    let mut prefixes = implied_prefixes();
    statements
        .extract_if(.., |statement| statement.constructor == C::Prefix)
        .for_each(|statement| prefixes.learn(&statement));
    emit_prefixes(&prefixes, sink)?;
    let id = statements.extract_if(.., |it| it.constructor == C::OntologyId).last();
    Ok(id.map_or(Ok(()), sink)?)
}
