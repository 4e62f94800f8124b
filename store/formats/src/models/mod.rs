//! Software models: Ecore, UML and XML Schema. Each is read into a class model and written from
//! one. A model is small, so unlike an ontology it is held in memory.

mod codec;
mod details;
mod ecore;
mod loss;
mod merge;
mod naming;
mod node;
mod outline;
mod reading;
mod types;
mod uml;
mod xmi;
mod xsd;

use std::io::Read;

use foldhash::HashSet;
use roost_model::{
    Constructor, Iri, Progress, Statement, Term,
    classes::{self, ClassModel, Mark},
};

pub(crate) use self::{
    codec::Files,
    loss::{remainder, sort_of},
};
use self::{
    merge::Merge,
    node::{Flaw, Node},
    outline::Outline,
    reading::{Neighbours, Reading},
};
use crate::{
    Format, Header, Omissions, WriteError,
    error::Fault,
    input::{Input, position_after},
    patch::{Job, Patched, Splices, Unpatchable},
    syntax_writer::{Preamble, SyntaxWriter},
};

/// The language of a document whose root element has the local name `root`, in lower case.
pub(crate) fn detect(root: &str, head: &str) -> Option<Format> {
    let has_uml = ["uml:Model", "uml:Package"].iter().any(|it| head.contains(it));
    match root {
        "schema" if head.contains(xsd::SCHEMA) => Some(Format::Xsd),
        "xmi" | "model" | "package" if has_uml => Some(Format::Uml),
        "xmi" | "epackage" if head.contains(xmi::ECORE) => Some(Format::Ecore),
        _ => None,
    }
}

pub(crate) fn read(
    format: Format,
    input: &Input,
    progress: &Progress,
) -> Result<(Header, Vec<Statement>), Fault> {
    let root = Node::read(input, progress)?;
    let reading = match interpret(format, root, Neighbours::Beside(&input.home)) {
        Ok(reading) => reading,
        Err(Flaw(offset, cause)) => {
            let before = input.text(&Progress::default())?.take(offset as u64);
            return Err(Fault::Syntax(position_after(before)?, cause));
        }
    };
    let all = statements(format, &reading.model);
    let mut header =
        Header { warnings: reading.warnings, files: reading.files, ..Header::default() };
    all.iter().for_each(|it| header.learn(it));
    Ok((header, all))
}

fn interpret(format: Format, root: Node, neighbours: Neighbours) -> Result<Reading, Flaw> {
    let mut reading = Reading::new(format, neighbours);
    match format {
        Format::Ecore => ecore::read(root, &mut reading),
        Format::Uml => uml::read(root, &mut reading),
        _ => xsd::read(root, &mut reading),
    }?;
    reading.finish();
    Ok(reading)
}

fn statements(format: Format, model: &ClassModel) -> Vec<Statement> {
    let mut prefixes = vec![
        (String::new(), naming::namespace(&model.packages[0].iri)),
        ("model".to_owned(), classes::NAMESPACE.to_owned()),
        (format!("in-{}", format.id()), details::namespace(format)),
    ];
    for package in model.packages[1..].iter().filter(|it| !it.is(Mark::Anonymous)) {
        let name = naming::identifier(&package.name, false);
        let is_free = roost_model::Prefixes::standard().get(&name).is_none()
            && prefixes.iter().all(|it| it.0 != name);
        if is_free && roost_model::Prefixes::is_valid_name(&name) {
            prefixes.push((name, naming::namespace(&package.iri)));
        }
    }
    let prefixes = prefixes.iter().map(|(name, namespace)| Statement::prefix(name, namespace));
    prefixes.chain(model.statements()).collect()
}

/// The document that says `statements`, and the model that it was written from.
fn render(format: Format, statements: &[Statement]) -> (Node, ClassModel) {
    let model = outline::fitted(format, ClassModel::of(statements));
    let outline = Outline::new(format, &model);
    let root = match format {
        Format::Ecore => ecore::write(&outline),
        Format::Uml => uml::write(&outline),
        _ => xsd::write(&outline),
    };
    (root, model)
}

/// What a document would say once it is read.
fn read_back(format: Format, root: Node, neighbours: Neighbours) -> Result<Vec<Statement>, Flaw> {
    interpret(format, root, neighbours).map(|it| it.model.statements())
}

pub(crate) struct Model {
    format: Format,
    statements: Vec<Statement>,
    unsaid: Vec<Statement>,
}

impl Model {
    pub fn start(format: Format, preamble: &Preamble) -> Self {
        let header = preamble.id.iter().chain(preamble.imports_and_annotations());
        Self { format, statements: header.cloned().collect(), unsaid: Vec::new() }
    }
}

impl SyntaxWriter for Model {
    fn group(&mut self, _: &mut String, group: &[Statement]) -> Result<(), WriteError> {
        self.statements.extend_from_slice(group);
        Ok(())
    }

    fn end(&mut self, out: &mut String) -> Result<(), WriteError> {
        let (root, model) = render(self.format, &self.statements);
        out.push_str("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
        root.write(out, Some(""))?;
        out.push('\n');
        let root = Node::parse(out).unwrap_or(root);
        let said = read_back(self.format, root, Neighbours::Known(&model))
            .map_err(|Flaw(_, cause)| WriteError::Model(cause))?;
        self.unsaid = loss::unsaid(self.format, &self.statements, &said);
        Ok(())
    }

    fn note_omissions(&self, omissions: &mut Omissions) {
        self.unsaid.iter().for_each(|it| omissions.note(sort_of(it), it));
    }
}

pub(crate) fn patch(splices: &mut Splices, job: &Job, format: Format) -> Patched {
    let (_, old) = read(format, job.input, job.progress)?;
    let removed: HashSet<_> = job.delta.removed.iter().map(Statement::fingerprint).collect();
    let staying = old.iter().filter(|it| !removed.contains(&it.fingerprint()));
    let mut new = Vec::from_iter(staying.cloned());
    // Of the generalisations in a cycle, the new one has to stay out.
    let known = ClassModel::of(&new);
    let kept = new.len();
    new.extend(job.delta.added.iter().filter(|it| !closes_cycle(&known, it)).cloned());
    leave_out_contradictions(&mut new, kept);
    let [(before, _), (after, _)] = [&old, &new].map(|it| render(format, it));
    let own = Node::read(job.input, job.progress)?;

    let meaning = |root: Node| {
        let all = read_back(format, root, Neighbours::Beside(&job.input.home)).ok()?;
        let essential = all.iter().filter(|it| !loss::is_bookkeeping(format, it));
        Some(HashSet::from_iter(essential.map(Statement::fingerprint)))
    };
    let mut trial = Splices::new(job.text);
    let merged = Merge { splices: &mut trial, text: job.text }.element(&own, &before, &after);
    Ok(merged.and_then(|()| trial.extract(0..job.text.len())).and_then(|text| {
        let found = Node::parse(&text).and_then(meaning);
        if found.is_none() || found != meaning(after.clone()) {
            return Err(Unpatchable("the file spells the edited part in a way of its own"));
        }
        Merge { splices, text: job.text }.element(&own, &before, &after)
    }))
}

/// No language has a feature with more values at least than at most. So the bounds among the
/// statements from `first_new` on stay out, if they would give a feature such a multiplicity.
fn leave_out_contradictions(statements: &mut Vec<Statement>, first_new: usize) {
    let model = ClassModel::of(statements.iter());
    let supers = |iri: &Iri| {
        model.features.iter().find(|it| it.item.iri == *iri).into_iter().flat_map(|it| &it.supers)
    };
    let contradictory = model.features.iter().filter(|feature| feature.bounds.is_contradictory());
    let culprits = HashSet::from_iter(
        contradictory.flat_map(|feature| classes::reachable(&feature.item.iri, supers)),
    );
    let is_contradiction = |statement: &mut Statement| {
        use Constructor as C;
        let mut has_culprit = false;
        statement.each_iri(&mut |iri, _| has_culprit |= culprits.contains(iri));
        has_culprit
            && matches!(
                statement.constructor,
                C::SubClassOf
                    | C::EquivalentClasses
                    | C::FunctionalObjectProperty
                    | C::FunctionalDataProperty
            )
    };
    statements.extract_if(first_new.., is_contradiction).for_each(drop);
}

fn closes_cycle<'a>(model: &'a ClassModel, statement: &'a Statement) -> bool {
    let supers = |iri: &Iri| {
        model.classes.iter().find(|it| it.item.iri == *iri).into_iter().flat_map(|it| &it.supers)
    };
    match (statement.constructor, &statement.args[..]) {
        (Constructor::SubClassOf, [Term::Iri(class), Term::Iri(parent)]) => {
            classes::reachable(parent, supers).contains(&class)
        }
        _ => false,
    }
}
