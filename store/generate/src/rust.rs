//! Writes a design as a Rust crate.

use crate::{
    comments::{NOTICE, words, wrapped},
    design::{Accessor, Design, Primitive, Type, Values},
};

const RUNTIME: [(&str, &str); 6] = [
    ("built_in", include_str!("../runtime/rust/built_in.rs")),
    ("engine", include_str!("../runtime/rust/engine.rs")),
    ("mod", include_str!("../runtime/rust/mod.rs")),
    ("program", include_str!("../runtime/rust/program.rs")),
    ("store", include_str!("../runtime/rust/store.rs")),
    ("value", include_str!("../runtime/rust/value.rs")),
];

pub(crate) fn files(design: &Design, program: &str) -> Vec<(String, String)> {
    let name = design.name.replace('.', "_");
    let manifest = format!(
        "[package]\nname = \"{name}\"\nversion = \"0.1.0\"\nedition = \"2024\"\nrust-version = \"1.86\"\n"
    );
    let main =
        include_str!("../runtime/rust/main.rs").replace("use ontology::", &format!("use {name}::"));
    let mut sources = vec![("lib".to_owned(), library(design)), ("main".to_owned(), main)];
    sources.extend(RUNTIME.map(|(name, text)| (format!("runtime/{name}"), text.to_owned())));
    let mut all = vec![
        ("Cargo.toml".to_owned(), format!("# {NOTICE}\n{manifest}")),
        ("src/program.txt".to_owned(), format!("# {NOTICE}\n{program}")),
    ];
    all.extend(
        sources
            .into_iter()
            .map(|(name, text)| (format!("src/{name}.rs"), format!("// {NOTICE}\n\n{text}"))),
    );
    all
}

fn library(design: &Design) -> String {
    let mut out = doc("//!", &design.doc);
    out += "//!\n//! Each class is a trait. Start with [`Database`].\n\n";
    // A deep hierarchy makes a long chain of supertraits.
    out += "#![recursion_limit = \"1024\"]\n";
    out +=
        "#![allow(clippy::wrong_self_convention, reason = \"the ontology names the methods\")]\n";
    out += "\nmod runtime;\n\n";
    out += "pub use runtime::{Class, Database, Error, Resource, Value};\n";
    if !design.types.is_empty() {
        let has_class = design.types.iter().any(|rust_type| rust_type.class.is_some());
        out += if has_class {
            "use {runtime::Plain, std::rc::Rc};\n"
        } else {
            "use runtime::Plain;\n"
        };
    }
    out += "\n/// The IRIs of the predicates that the rules use, for [`Database::on`] and [`Database::facts`].\n";
    out += "pub mod predicates {\n";
    for (name, iri) in &design.predicates {
        out += &format!("    pub const {name}: &str = {};\n", string(iri));
    }
    design.types.iter().fold(out + "}\n", |all, rust_type| all + &class(rust_type))
}

fn class(Type { name, class, doc: text, supers, accessors }: &Type) -> String {
    let methods = Vec::from_iter(accessors.iter().map(accessor)).join("\n");
    let body = if methods.is_empty() { methods } else { format!("\n{methods}") };
    let mut out =
        format!("\n{}pub trait {name}: {} {{{body}}}\n", doc("///", text), supers.join(" + "));
    out += &format!("\nimpl {name} for Plain {{}}\n");
    if let Some(iri) = class {
        out += &format!(
            "
impl Class for dyn {name} {{
    const IRI: &'static str = {};

    fn plain(id: Value) -> Rc<Self> {{
        Rc::new(Plain(id))
    }}
}}
",
            string(iri)
        );
    }
    out
}

fn accessor(Accessor { name, property, doc: text, values, is_many }: &Accessor) -> String {
    let (read, returned, taken, value) = match values {
        Values::Objects(class) => (
            "objects",
            format!("Rc<dyn {class}>"),
            format!("&dyn {class}"),
            "value.id().clone()".to_owned(),
        ),
        Values::Literals => ("values", "Value".to_owned(), "Value".to_owned(), "value".to_owned()),
        Values::Data(primitive, datatype) => {
            let (returned, taken) = match primitive {
                Primitive::Text => ("String", "&str"),
                Primitive::Boolean => ("bool", "bool"),
                Primitive::Integer => ("i64", "i64"),
                Primitive::Real => ("f64", "f64"),
            };
            (
                "values",
                returned.to_owned(),
                taken.to_owned(),
                format!("Value::of(value, \"{datatype}\")"),
            )
        }
    };
    let property = string(property);
    let (container, last) = if *is_many { ("Vec", "") } else { ("Option", ".pop()") };
    let mut out = doc("    ///", text);
    out += &format!("    fn {name}(&self, database: &Database) -> {container}<{returned}> {{\n");
    out += &format!("        database.{read}({property}, self.id()){last}\n    }}\n");
    let fact = format!("&[self.id().clone(), {value}]");
    let set = (!is_many).then(|| ("set", "Replaces the value of", format!("self.id(), {value}")));
    for (verb, what, arguments) in
        [("put", "States a value of", fact.clone()), ("remove", "Withdraws a value of", fact)]
            .into_iter()
            .chain(set)
    {
        out += &format!("\n    /// {what} [`Self::{name}`].\n");
        out +=
            &format!("    fn {verb}_{name}(&self, database: &mut Database, value: {taken}) {{\n");
        out += &format!("        database.{verb}({property}, {arguments});\n    }}\n");
    }
    out
}

fn string(text: &str) -> String {
    format!("\"{}\"", text.escape_default())
}

/// Returns a doc comment. Markdown in the text is escaped, so that the text cannot become a doctest
/// that `cargo test` would run.
fn doc(margin: &str, paragraphs: &[String]) -> String {
    let plain = |word: &str| {
        let is_numbering = word.trim_end_matches(['.', ')']).chars().all(|c| c.is_ascii_digit());
        let is_markup = |at, c| {
            "\\`*_[]<>#~|&".contains(c)
                || at == 0 && "-+=".contains(c)
                || is_numbering && ".)".contains(c)
        };
        String::from_iter(
            word.char_indices()
                .flat_map(|(at, c)| is_markup(at, c).then_some('\\').into_iter().chain([c])),
        )
    };
    Vec::from_iter(paragraphs.iter().map(|paragraph| wrapped(margin, words(paragraph).map(plain))))
        .join(&format!("{margin}\n"))
}
