//! Writes a design as a Java 17 package. Its files are ASCII, so `javac` needs no encoding option.

use heck::ToUpperCamelCase;

use crate::{
    comments::{NOTICE, words, wrapped},
    design::{Accessor, Design, Primitive, Type, Values},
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

/// A string constant is limited to 64 KiB, so the program is split into constants of `PIECES`
/// string literals, each of at most `PIECE` bytes.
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
    sources.extend(
        design.types.iter().map(|java_type| (java_type.name.as_str(), interface(java_type))),
    );
    let file = |(name, text)| {
        (
            format!("src/{}/{name}.java", package.replace('.', "/")),
            format!("// {NOTICE}\npackage {package};\n\n{text}"),
        )
    };
    sources.into_iter().map(file).collect()
}

fn program_text(program: &str) -> String {
    let lines = program.split_inclusive('\n').flat_map(|line| line.as_bytes().chunks(PIECE));
    let pieces = Vec::from_iter(lines.map(|bytes| string(&String::from_utf8_lossy(bytes))));
    let parts = Vec::from_iter(pieces.chunks(PIECES).map(|part| part.join("\n            + ")));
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
        "/** The IRIs of the predicates that the rules use, for {{@link Database#on}} and {{@link Database#facts}}. */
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
        format!("    /** The object that stands for a member, unless a factory creates another. */\n    record Plain(Database database, Value id) implements {name} {{}}\n")
    }));
    let imports = [(true, "List"), (false, "Optional")]
        .into_iter()
        .filter(|(is_many, _)| accessors.iter().any(|accessor| accessor.is_many == *is_many));
    let imports =
        String::from_iter(imports.map(|(_, container)| format!("import java.util.{container};\n")));
    let gap = if imports.is_empty() { "" } else { "\n" };
    format!(
        "{imports}{gap}{}public interface {name} extends {} {{\n{}}}\n",
        doc("", text),
        supers.join(", "),
        members.join("\n")
    )
}

fn accessor(Accessor { name, property, doc: text, values, is_many }: &Accessor) -> Vec<String> {
    let (java_type, read, value) = match values {
        Values::Objects(class) => (
            class.as_str(),
            format!("it -> database().object({class}.KIND, it)"),
            "value.id()".to_owned(),
        ),
        Values::Literals => ("Value", "it -> it".to_owned(), "value".to_owned()),
        Values::Data(primitive, datatype) => {
            let (java_type, read) = match primitive {
                Primitive::Text => ("String", "text"),
                Primitive::Boolean => ("Boolean", "asBoolean"),
                Primitive::Integer => ("Long", "asLong"),
                Primitive::Real => ("Double", "asDouble"),
            };
            (java_type, format!("Value::{read}"), format!("Value.of(value, \"{datatype}\")"))
        }
    };
    let taken = if matches!(java_type, "Boolean" | "Long" | "Double") {
        java_type.to_lowercase()
    } else {
        java_type.to_owned()
    };
    let name = name.to_upper_camel_case();
    let property = string(property);
    let (container, first) =
        if *is_many { ("List", "") } else { ("Optional", ".stream().findFirst()") };
    let getter = format!(
        "{}    default {container}<{java_type}> get{name}() {{\n        return database().values({property}, id(), {read}){first};\n    }}\n",
        doc("    ", text)
    );
    let verbs = [("put", "States a value of"), ("remove", "Withdraws a value of")].into_iter();
    let others = verbs.chain((!is_many).then_some(("set", "Replaces the value of"))).map(|(verb, what)| {
        format!("    /** {what} {{@link #get{name}}}. */\n    default void {verb}{name}({taken} value) {{\n        database().{verb}({property}, id(), {value});\n    }}\n")
    });
    std::iter::once(getter).chain(others).collect()
}

/// Returns a Java string literal. `javac` replaces `\u` escapes before it parses, so a line break
/// must not be written as one.
fn string(text: &str) -> String {
    let spelled = |unit: u16| match u8::try_from(unit) {
        Ok(byte @ (b'"' | b'\\')) => format!("\\{}", char::from(byte)),
        Ok(b'\n') => "\\n".to_owned(),
        Ok(byte @ ..0x20) => format!("\\{byte:03o}"),
        Ok(byte @ ..0x7f) => char::from(byte).to_string(),
        _ => format!("\\u{unit:04X}"),
    };
    format!("\"{}\"", String::from_iter(text.encode_utf16().map(spelled)))
}

/// Returns a Javadoc comment. The text is escaped, so that it cannot end the comment or be read as
/// a tag, HTML or an escape.
fn doc(margin: &str, paragraphs: &[String]) -> String {
    let plain = |word: &str| {
        let spelled = |c: char| match c.is_ascii() && !"*@<>&\\{}".contains(c) {
            true => c.to_string(),
            false => format!("&#{};", u32::from(c)),
        };
        String::from_iter(word.chars().map(spelled))
    };
    let all = Vec::from_iter(
        paragraphs
            .iter()
            .map(|paragraph| wrapped(&format!("{margin} *"), words(paragraph).map(plain))),
    );
    format!("{margin}/**\n{}{margin} */\n", all.join(&format!("{margin} * <p>\n")))
}
