//! Names that are valid in both languages, and that depend as little as can be on their neighbours.

use heck::ToSnakeCase;
use roost_model::{Iri, Prefixes, classes::Item};
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

/// A file's name may have 255 bytes, and nobody reads more than this.
const LONGEST: usize = 60;

pub(crate) const KEYWORDS: &str = "abstract as assert async await become boolean box break byte case \
    catch char class const continue crate default do double dyn else enum extends extern false final \
    finally float fn for gen goto if impl implements import in instanceof int interface let long loop \
    macro match mod move mut native new null override package priv private protected pub public ref \
    return self short static strictfp struct super switch synchronized this throw throws trait \
    transient true try type typeof unsafe unsized use virtual void volatile where while yield";

/// What the runtimes and the languages have already, and what Windows does not let a file be called.
pub(crate) const TYPES: &str = "self option vec string rc some none ok err result box sized value \
    database resource class plain error predicates kind violation main line builtin relation \
    constraint program programtext engine object record override list optional boolean long double \
    integer number math system character stringbuilder exception illegalargumentexception \
    numberformatexception suppresswarnings con prn aux nul";

/// Methods that objects have already, or that a linter has its own idea of.
pub(crate) const METHODS: &str = "id len clone drop as_ref as_mut borrow into from deref to_owned \
    to_string type_id try_into eq ne cmp hash fmt";

pub(crate) const PACKAGES: &str =
    "std core alloc test proc_macro java javax sun jdk build deps examples incremental";

pub(crate) fn is_among(name: &str, reserved: &str) -> bool {
    reserved.split_whitespace().any(|it| it == name)
}

/// In ASCII and snake case. It is empty if no letter is left.
pub(crate) fn plain(text: &str) -> String {
    let letters = text.nfkd().filter(|it| !is_combining_mark(*it));
    let spelled = letters.map(|it| {
        if it.is_ascii() {
            it
        } else if it == 'ß' {
            's'
        } else {
            ' '
        }
    });
    let mut name = String::from_iter(spelled).to_snake_case();
    name.truncate(LONGEST);
    let name = name.trim_end_matches('_');
    if name.starts_with(|c: char| c.is_ascii_digit()) {
        format!("n{name}")
    } else {
        name.to_owned()
    }
}

/// The local name, unless that is a serial number. A label changes more often than an IRI does.
pub(crate) fn of(item: &Item, otherwise: &str) -> String {
    let local = item.iri.local_name();
    let is_serial = local.chars().filter(char::is_ascii_digit).count() > 3;
    let order = if is_serial || item.position.is_some() {
        [&item.name, local]
    } else {
        [local, &item.name]
    };
    order.into_iter().chain([otherwise]).map(plain).find(|it| !it.is_empty()).unwrap_or_default()
}

/// The first that `take` accepts of: `name`; with the IRI's prefix; with the IRI's hash.
pub(crate) fn free(
    name: &str,
    iri: &Iri,
    prefixes: &Prefixes,
    take: impl FnMut(&String) -> bool,
) -> String {
    let prefix = prefixes.abbreviate(iri).map(|it| plain(it.split(':').next().unwrap_or_default()));
    let prefixed = prefix.filter(|it| !it.is_empty()).map(|it| format!("{it}_{name}"));
    let hash = xxhash_rust::xxh3::xxh3_64(iri.as_bytes());
    let hashed = (0..).map(|round| format!("{name}_{:04}", hash.wrapping_add(round) % 10_000));
    [name.to_owned()].into_iter().chain(prefixed).chain(hashed).find(take).unwrap_or_default()
}
