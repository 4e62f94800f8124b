//! A design as a package of Java 17. Its files are ASCII, so `javac` needs no encoding.

use heck::ToUpperCamelCase;

use crate::{
    NOTICE,
    design::{Accessor, Design, Primitive, Type, Values},
    words, wrapped,
};

const RUNTIME: [(&str, &str); 12] = [
    ("BuiltIn", include_str!("../runtime/java/BuiltIn.java")),
    ("Constraint", include_str!("../runtime/java/Constraint.java")),
    ("Database", include_str!("../runtime/java/Database.java")),
    ("Engine", include_str!("../runtime/java/Engine.java")),
    ("Kind", include_str!("../runtime/java/Kind.java")),
    ("Line", include_str!("../runtime/java/Line.java")),
    ("Main", include_str!("../runtime/java/Main.java")),
    ("Program", include_str!("../runtime/java/Program.java")),
    ("Relation", include_str!("../runtime/java/Relation.java")),
    ("Resource", include_str!("../runtime/java/Resource.java")),
    ("Value", include_str!("../runtime/java/Value.java")),
    ("Violation", include_str!("../runtime/java/Violation.java")),
];

/// A string constant may have 64 KiB, so the program comes in parts of so many pieces of this length.
const PIECES: usize = 100;
const PIECE: usize = 600;

pub(crate) fn files(design: &Design, program: &str) -> Vec<(String, String)> {
    let package = &design.name;
    let moved = |text: &str| {
        text.replace("package ontology;\n\n", "")
            .replace("import ontology.", &format!("import {package}."))
    };
    let mut sources = Vec::from_iter(RUNTIME.map(|(name, text)| (name, moved(text))));
    sources.extend([("ProgramText", program_text(program)), ("Predicates", predicates(design))]);
    sources.extend(design.types.iter().map(|it| (it.name.as_str(), interface(it))));
    let file = |(name, text)| {
        (
            format!("src/{}/{name}.java", package.replace('.', "/")),
            format!("// {NOTICE}\npackage {package};\n\n{text}"),
        )
    };
    sources.into_iter().map(file).collect()
}

fn program_text(program: &str) -> String {
    let lines = program.split_inclusive('\n').flat_map(|it| it.as_bytes().chunks(PIECE));
    let pieces = Vec::from_iter(lines.map(|it| string(&String::from_utf8_lossy(it))));
    let parts = Vec::from_iter(pieces.chunks(PIECES).map(|it| it.join("\n            + ")));
    format!(
        "/** The ontology's rules, constraints and facts. */
final class ProgramText {{
    private ProgramText() {{}}

    static String text() {{
        return String.join(\"\",
            {});
    }}
}}
",
        parts.join(",\n            ")
    )
}

fn predicates(design: &Design) -> String {
    let constants = design
        .predicates
        .iter()
        .map(|(name, iri)| format!("    public static final String {name} = {};\n", string(iri)));
    format!(
        "/** The IRIs of what the rules speak of, for {{@link Database#on}} and {{@link Database#facts}}. */
public final class Predicates {{
{}
    private Predicates() {{}}
}}
",
        String::from_iter(constants)
    )
}

fn interface(Type { name, class, doc: text, supers, accessors }: &Type) -> String {
    let mut members = Vec::from_iter(class.iter().map(|iri| {
        format!(
            "    /** The class itself. */\n    Kind<{name}> KIND = new Kind<>({}, Plain::new);\n",
            string(iri)
        )
    }));
    members.extend(accessors.iter().flat_map(accessor));
    members.extend(class.iter().map(|_| {
        format!("    /** The object that stands for a member, unless a factory makes another. */\n    record Plain(Database database, Value id) implements {name} {{}}\n")
    }));
    let imports = [(true, "List"), (false, "Optional")]
        .into_iter()
        .filter(|(is_many, _)| accessors.iter().any(|it| it.is_many == *is_many));
    let imports = String::from_iter(imports.map(|it| format!("import java.util.{};\n", it.1)));
    let gap = if imports.is_empty() { "" } else { "\n" };
    format!(
        "{imports}{gap}{}public interface {name} extends {} {{\n{}}}\n",
        doc("", text),
        supers.join(", "),
        members.join("\n")
    )
}

fn accessor(Accessor { name, property, doc: text, values, is_many }: &Accessor) -> Vec<String> {
    let (own, read, value) = match values {
        Values::Objects(class) => (
            class.as_str(),
            format!("it -> database().object({class}.KIND, it)"),
            "value.id()".to_owned(),
        ),
        Values::Literals => ("Value", "it -> it".to_owned(), "value".to_owned()),
        Values::Data(primitive, datatype) => {
            let (own, read) = match primitive {
                Primitive::Text => ("String", "text"),
                Primitive::Boolean => ("Boolean", "asBoolean"),
                Primitive::Integer => ("Long", "asLong"),
                Primitive::Real => ("Double", "asDouble"),
            };
            (own, format!("Value::{read}"), format!("Value.of(value, \"{datatype}\")"))
        }
    };
    let taken = if matches!(own, "Boolean" | "Long" | "Double") {
        own.to_lowercase()
    } else {
        own.to_owned()
    };
    let (name, property) = (name.to_upper_camel_case(), string(property));
    let (container, first) =
        if *is_many { ("List", "") } else { ("Optional", ".stream().findFirst()") };
    let getter = format!(
        "{}    default {container}<{own}> get{name}() {{\n        return database().values({property}, id(), {read}){first};\n    }}\n",
        doc("    ", text)
    );
    let verbs = [("put", "States a value of"), ("remove", "Withdraws a value of")].into_iter();
    let others = verbs.chain((!is_many).then_some(("set", "Replaces the value of"))).map(|(verb, what)| {
        format!("    /** {what} {{@link #get{name}}}. */\n    default void {verb}{name}({taken} value) {{\n        database().{verb}({property}, id(), {value});\n    }}\n")
    });
    std::iter::once(getter).chain(others).collect()
}

/// `javac` reads a `\u` before anything else, so a line end must not be spelled so.
fn string(text: &str) -> String {
    let spelled = |unit: u16| match u8::try_from(unit) {
        Ok(own @ (b'"' | b'\\')) => format!("\\{}", char::from(own)),
        Ok(b'\n') => "\\n".to_owned(),
        Ok(own @ ..0x20) => format!("\\{own:03o}"),
        Ok(own @ ..0x7f) => char::from(own).to_string(),
        _ => format!("\\u{unit:04X}"),
    };
    format!("\"{}\"", String::from_iter(text.encode_utf16().map(spelled)))
}

/// Nothing in it can end the comment, or be a tag, HTML or an escape.
fn doc(margin: &str, paragraphs: &[String]) -> String {
    let plain = |word: &str| {
        let spelled = |own: char| match own.is_ascii() && !"*@<>&\\{}".contains(own) {
            true => own.to_string(),
            false => format!("&#{};", u32::from(own)),
        };
        String::from_iter(word.chars().map(spelled))
    };
    let all = Vec::from_iter(
        paragraphs.iter().map(|it| wrapped(&format!("{margin} *"), words(it).map(plain))),
    );
    format!("{margin}/**\n{}{margin} */\n", all.join(&format!("{margin} * <p>\n")))
}
