//! Software models: Ecore, UML and XML Schema. Each is read into a class model and written from
//! one. A model is small, so unlike an ontology it is held in memory.

mod codec;
mod details;
mod ecore;
mod loss;
mod merge;
mod naming;
mod node;
mod prepared;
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

pub(crate) use self::{codec::Files, loss::loss_category};
use self::{
    merge::Merge,
    node::{ModelError, Node},
    prepared::PreparedModel,
    reading::{OtherFiles, ReadContext},
};
use crate::{
    Format, Header, Omissions, WriteError,
    error::Fault,
    input::{Input, position_after},
    patch::{Job, Patched, Splices, Unpatchable},
    syntax_writer::{Preamble, SyntaxWriter},
};

/// Returns the modelling language of a document. `root` is the local name of its root element, in
/// lower case.
pub(crate) fn detect(root: &str, head: &str) -> Option<Format> {
    let has_uml = ["uml:Model", "uml:Package"].iter().any(|name| head.contains(name));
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
    let context = match interpret(format, root, OtherFiles::Beside(&input.home)) {
        Ok(context) => context,
        Err(ModelError(offset, cause)) => {
            let before = input.text(&Progress::default())?.take(offset as u64);
            return Err(Fault::Syntax(position_after(before)?, cause));
        }
    };
    let all = statements(format, &context.model);
    let mut header =
        Header { warnings: context.warnings, files: context.files, ..Header::default() };
    all.iter().for_each(|it| header.learn(it));
    Ok((header, all))
}

fn interpret(
    format: Format,
    root: Node,
    other_files: OtherFiles,
) -> Result<ReadContext, ModelError> {
    let mut context = ReadContext::new(format, other_files);
    match format {
        Format::Ecore => ecore::read(root, &mut context),
        Format::Uml => uml::read(root, &mut context),
        _ => xsd::read(root, &mut context),
    }?;
    context.finish();
    Ok(context)
}

fn statements(format: Format, model: &ClassModel) -> Vec<Statement> {
    let mut prefixes = vec![
        (String::new(), naming::namespace(&model.packages[0].iri)),
        ("model".to_owned(), classes::NAMESPACE.to_owned()),
        (format!("in-{}", format.id()), details::namespace(format)),
    ];
    for package in model.packages[1..].iter().filter(|package| !package.is(Mark::Anonymous)) {
        let name = naming::identifier(&package.name, false);
        let is_free = roost_model::Prefixes::standard().get(&name).is_none()
            && prefixes.iter().all(|prefix| prefix.0 != name);
        if is_free && roost_model::Prefixes::is_valid_name(&name) {
            prefixes.push((name, naming::namespace(&package.iri)));
        }
    }
    let prefixes = prefixes.iter().map(|(name, namespace)| Statement::prefix(name, namespace));
    prefixes.chain(model.statements()).collect()
}

/// Returns the XML document for `statements`, and the class model from which it was built.
fn render(format: Format, statements: &[Statement]) -> (Node, ClassModel) {
    let model = prepared::adapted(format, ClassModel::of(statements));
    let prepared = PreparedModel::new(format, &model);
    let root = match format {
        Format::Ecore => ecore::write(&prepared),
        Format::Uml => uml::write(&prepared),
        _ => xsd::write(&prepared),
    };
    (root, model)
}

/// Returns the statements that reading the document would give.
fn read_back(
    format: Format,
    root: Node,
    other_files: OtherFiles,
) -> Result<Vec<Statement>, ModelError> {
    interpret(format, root, other_files).map(|context| context.model.statements())
}

pub(crate) struct Model {
    format: Format,
    statements: Vec<Statement>,
    omitted: Vec<Statement>,
}

impl Model {
    pub fn start(format: Format, preamble: &Preamble) -> Self {
        let header = preamble.id.iter().chain(preamble.imports_and_annotations());
        Self { format, statements: header.cloned().collect(), omitted: Vec::new() }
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
        let written = read_back(self.format, root, OtherFiles::Known(&model))
            .map_err(|ModelError(_, cause)| WriteError::Model(cause))?;
        self.omitted = loss::omitted(self.format, &self.statements, &written);
        Ok(())
    }

    fn note_omissions(&self, omissions: &mut Omissions) {
        self.omitted
            .iter()
            .for_each(|statement| omissions.note(loss_category(statement), statement));
    }
}

pub(crate) fn patch(splices: &mut Splices, job: &Job, format: Format) -> Patched {
    let (_, old) = read(format, job.input, job.progress)?;
    let removed: HashSet<_> = job.delta.removed.iter().map(Statement::fingerprint).collect();
    let staying = old.iter().filter(|statement| !removed.contains(&statement.fingerprint()));
    let mut new = Vec::from_iter(staying.cloned());
    // Leave out a new generalisation that would close a cycle.
    let known = ClassModel::of(&new);
    let kept = new.len();
    new.extend(
        job.delta.added.iter().filter(|statement| !closes_cycle(&known, statement)).cloned(),
    );
    leave_out_contradictions(&mut new, kept);
    let [(before, _), (after, _)] = [&old, &new].map(|statements| render(format, statements));
    let own = Node::read(job.input, job.progress)?;

    let meaning = |root: Node| {
        let all = read_back(format, root, OtherFiles::Beside(&job.input.home)).ok()?;
        let essential = all.iter().filter(|statement| !loss::is_bookkeeping(format, statement));
        Some(HashSet::from_iter(essential.map(Statement::fingerprint)))
    };
    let mut trial = Splices::new(job.text);
    let merged = Merge { splices: &mut trial, text: job.text }.element(&own, &before, &after);
    Ok(merged.and_then(|()| trial.extract(0..job.text.len())).and_then(|text| {
        let found = Node::parse(&text).and_then(meaning);
        if found.is_none() || found != meaning(after.clone()) {
            return Err(Unpatchable(
                "the file writes the edited part in a form that Roost cannot patch",
            ));
        }
        Merge { splices, text: job.text }.element(&own, &before, &after)
    }))
}

/// Removes the bounds among the statements from `first_new` on that would give a feature a lower
/// bound above its upper bound. No modelling language allows such a multiplicity.
fn leave_out_contradictions(statements: &mut Vec<Statement>, first_new: usize) {
    let model = ClassModel::of(statements.iter());
    let supers = |iri: &Iri| {
        model
            .features
            .iter()
            .find(|feature| feature.item.iri == *iri)
            .into_iter()
            .flat_map(|feature| &feature.supers)
    };
    let contradictory = model.features.iter().filter(|feature| feature.bounds.is_contradictory());
    let conflicting = HashSet::from_iter(
        contradictory.flat_map(|feature| classes::reachable(&feature.item.iri, supers)),
    );
    let is_contradiction = |statement: &mut Statement| {
        use Constructor as C;
        let mut has_culprit = false;
        statement.each_iri(&mut |iri, _| has_culprit |= conflicting.contains(iri));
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
        model
            .classes
            .iter()
            .find(|class| class.item.iri == *iri)
            .into_iter()
            .flat_map(|class| &class.supers)
    };
    match (statement.constructor, &statement.args[..]) {
        (Constructor::SubClassOf, [Term::Iri(class), Term::Iri(parent)]) => {
            classes::reachable(parent, supers).contains(&class)
        }
        _ => false,
    }
}
