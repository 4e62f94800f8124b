//! Chooses identifiers that are valid in both languages, and that change as little as possible when
//! other entities are added.

use heck::ToSnakeCase;
use roost_model::{Iri, Prefixes, classes::Item};
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

/// The maximum length of an identifier. A file name is limited to 255 bytes, and longer names are
/// unreadable anyway.
const MAX_LENGTH: usize = 60;

pub(crate) const KEYWORDS: &str = "abstract as assert async await become boolean box break byte case \
    catch char class const continue crate default do double dyn else enum extends extern false final \
    finally float fn for gen goto if impl implements import in instanceof int interface let long loop \
    macro match mod move mut native new null override package priv private protected pub public ref \
    return self short static strictfp struct super switch synchronized this throw throws trait \
    transient true try type typeof unsafe unsized use virtual void volatile where while yield";

/// Type names that the runtimes or the languages already use, and file names that Windows reserves.
pub(crate) const TYPES: &str = "self option vec string rc some none ok err result box sized value \
    database resource class plain error predicates kind violation main line builtin relation \
    constraint program programtext engine object record override list optional boolean long double \
    integer number math system character stringbuilder exception illegalargumentexception \
    numberformatexception suppresswarnings con prn aux nul";

/// Methods that objects already have, or that a linter expects to have a certain signature.
pub(crate) const METHODS: &str = "id len clone drop as_ref as_mut borrow into from deref to_owned \
    to_string type_id try_into eq ne cmp hash fmt";

pub(crate) const PACKAGES: &str =
    "std core alloc test proc_macro java javax sun jdk build deps examples incremental";

pub(crate) fn is_among(name: &str, reserved: &str) -> bool {
    reserved.split_whitespace().any(|it| it == name)
}

/// Converts a text to ASCII in snake case. The result is empty if no letter or digit is left.
pub(crate) fn plain(text: &str) -> String {
    let letters = text.nfkd().filter(|it| !is_combining_mark(*it));
    let spelled = letters.map(|c| {
        if c.is_ascii() {
            c
        } else if c == 'ß' {
            's'
        } else {
            ' '
        }
    });
    let mut name = String::from_iter(spelled).to_snake_case();
    name.truncate(MAX_LENGTH);
    let name = name.trim_end_matches('_');
    if name.starts_with(|c: char| c.is_ascii_digit()) {
        format!("n{name}")
    } else {
        name.to_owned()
    }
}

/// Returns the identifier for an item. The local name is preferred, because a label changes more
/// often than an IRI. The label is preferred if the local name is a serial number, or if the item
/// comes from a model file.
pub(crate) fn of(item: &Item, otherwise: &str) -> String {
    let local = item.iri.local_name();
    let is_serial = local.chars().filter(char::is_ascii_digit).count() > 3;
    let order = if is_serial || item.position.is_some() {
        [&item.name, local]
    } else {
        [local, &item.name]
    };
    order
        .into_iter()
        .chain([otherwise])
        .map(plain)
        .find(|name| !name.is_empty())
        .unwrap_or_default()
}

/// Returns the first candidate that `take` accepts: `name`, then `name` with the IRI's prefix, then
/// `name` with a hash of the IRI.
pub(crate) fn unique(
    name: &str,
    iri: &Iri,
    prefixes: &Prefixes,
    take: impl FnMut(&String) -> bool,
) -> String {
    let prefix = prefixes
        .abbreviate(iri)
        .map(|prefixed| plain(prefixed.split(':').next().unwrap_or_default()));
    let prefixed =
        prefix.filter(|prefix| !prefix.is_empty()).map(|prefix| format!("{prefix}_{name}"));
    let hash = xxhash_rust::xxh3::xxh3_64(iri.as_bytes());
    let hashed = (0..).map(|round| format!("{name}_{:04}", hash.wrapping_add(round) % 10_000));
    [name.to_owned()].into_iter().chain(prefixed).chain(hashed).find(take).unwrap_or_default()
}
