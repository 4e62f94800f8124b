//! The rules of OWL 2 RL, named as in section 4.3 of the OWL 2 Profiles.
//!
//! The rules match the structure of axioms rather than their RDF triples. A list is encoded as
//! nested pairs, or as slots that are `in` a list. An equivalence becomes inclusions, a union or an
//! enumeration becomes one inclusion for each member, and a key becomes a rule of its own.
//!
//! Rewriting replaces `eq-rep`, `eq-sym` and `eq-trans`. Equal values share one node, which
//! replaces `dt-eq`. The superclasses of a class are the types that a new instance of it would get,
//! which finds more than the `scm` rules do.

use crate::rules::Node;

macro_rules! words {
    ($($constant:ident $word:literal)*) => {
        const WORDS: &[&str] = &[$($word),*];
        words!(@ 0; $($constant)*);
    };
    (@ $number:expr; $first:ident $($others:ident)*) => {
        pub(super) const $first: Node = super::nodes::word($number);
        words!(@ $number + 1; $($others)*);
    };
    (@ $number:expr;) => {};
}

words! {
    YES "yes" TYPE "type" SAME_AS "sameAs" IS_NAMED "isNamed" IS_ANONYMOUS "isAnonymous"
    IS_TOP "isTop" IS_BOTTOM "isBottom" IS_EMPTY "isEmpty" IS_ILL_TYPED "isIllTyped" IN "in"
    DIFFERENT "different" DISJOINT_CLASS "disjointClass" DISJOINT_PROPERTY "disjointProperty"
    SUB_CLASS_OF "subClassOf" SUB_PROPERTY_OF "subPropertyOf" INVERSE_OF "inverseOf"
    DOMAIN "domain" RANGE "range" DATA_RANGE "dataRange" FIRST_LINK "firstLink" NEXT_LINK "nextLink"
    IS_FUNCTIONAL "isFunctional" HAS_ONE_VALUE "hasOneValue" IS_INVERSE_FUNCTIONAL "isInverseFunctional"
    IS_REFLEXIVE "isReflexive" IS_IRREFLEXIVE "isIrreflexive" IS_SYMMETRIC "isSymmetric"
    IS_ASYMMETRIC "isAsymmetric" IS_TRANSITIVE "isTransitive"
    SOURCE "source" DENIED "denied" TARGET "target" LEFT "left" RIGHT "right"
    COMPLEMENT_OF "complementOf" ONLY_MEMBER "onlyMember" ON "on" SOME "some" SOME_DATA "someData"
    ALL "all" ALL_DATA "allData" VALUE "value" SELF "self" NONE_OF "noneOf" ONE_OF "oneOf"
    NO_DATA "noData" ONE_DATUM "oneDatum" DENOTES "denotes"
}

pub(super) fn word(text: &str) -> Option<Node> {
    WORDS.iter().position(|known| *known == text).map(|index| super::nodes::word(index as u32))
}

#[rustfmt::skip]
pub(super) const RULES: &[(&str, &str)] = &[
    ("eq-diff2",    "?a different ?x, ?b different ?x, ?a != ?b, ?a in ?l, ?b in ?l -> false"),

    ("prp-dom",     "?p domain ?c, ?x ?p ?y -> ?x type ?c"),
    ("prp-rng",     "?p range ?c, ?x ?p ?y -> ?y type ?c"),
    ("prp-fp",      "?p isFunctional yes, ?x ?p ?a, ?x ?p ?b, ?a != ?b -> ?a sameAs ?b"),
    ("prp-ifp",     "?p isInverseFunctional yes, ?a ?p ?y, ?b ?p ?y, ?a != ?b -> ?a sameAs ?b"),
    ("prp-irp",     "?p isIrreflexive yes, ?x ?p ?x -> false"),
    ("prp-symp",    "?p isSymmetric yes, ?x ?p ?y -> ?y ?p ?x"),
    ("prp-asyp",    "?p isAsymmetric yes, ?x ?p ?y, ?y ?p ?x -> false"),
    ("prp-trp",     "?p isTransitive yes, ?x ?p ?y, ?y ?p ?z -> ?x ?p ?z"),
    ("prp-spo1",    "?p subPropertyOf ?q, ?x ?p ?y -> ?x ?q ?y"),
    ("prp-spo2",    "?c firstLink ?p, ?c nextLink ?q, ?x ?p ?y, ?y ?q ?z -> ?x ?c ?z"),
    ("prp-adp",     "?a disjointProperty ?p, ?a in ?l, ?b in ?l, ?a != ?b, ?b disjointProperty ?q, ?x ?p ?y, ?x ?q ?y -> false"),
    ("prp-inv1",    "?p inverseOf ?q, ?x ?p ?y -> ?y ?q ?x"),
    ("prp-inv2",    "?p inverseOf ?q, ?x ?q ?y -> ?y ?p ?x"),
    ("prp-npa1",    "?n source ?x, ?n denied ?p, ?n target ?y, ?x ?p ?y -> false"),

    ("cls-thing",   "?c isTop yes, ?x isNamed yes -> ?x type ?c"),
    ("cls-thing",   "?c isTop yes, ?x isAnonymous yes -> ?x type ?c"),
    ("cls-nothing2", "?c isBottom yes, ?x type ?c -> false"),
    ("cls-int1",    "?c left ?a, ?c right ?b, ?x type ?a, ?x type ?b -> ?x type ?c"),
    ("cls-int2",    "?c left ?a, ?c right ?b, ?x type ?c -> ?x type ?a, ?x type ?b"),
    ("cls-com",     "?c complementOf ?d, ?x type ?c, ?x type ?d -> false"),
    ("cls-svf1",    "?c some ?d, ?c on ?p, ?x ?p ?y, ?y type ?d -> ?x type ?c"),
    ("cls-svf1",    "?c on ?p, ?c someData ?r, ?x ?p ?v, ?v within ?r -> ?x type ?c"),
    ("cls-avf",     "?c all ?d, ?c on ?p, ?x type ?c, ?x ?p ?y -> ?y type ?d"),
    ("cls-hv1",     "?c value ?y, ?c on ?p, ?x type ?c -> ?x ?p ?y"),
    ("cls-hv2",     "?c value ?y, ?c on ?p, ?x ?p ?y -> ?x type ?c"),
    ("cls-maxqc1",  "?c noneOf ?d, ?c on ?p, ?x type ?c, ?x ?p ?y, ?y type ?d -> false"),
    ("cls-maxqc1",  "?c on ?p, ?c noData ?r, ?x type ?c, ?x ?p ?v, ?v within ?r -> false"),
    ("cls-maxqc3",  "?c oneOf ?d, ?c on ?p, ?x ?p ?a, ?x ?p ?b, ?a != ?b, ?x type ?c, ?a type ?d, ?b type ?d -> ?a sameAs ?b"),

    ("cax-sco",     "?c subClassOf ?d, ?x type ?c -> ?x type ?d"),
    ("cax-adc",     "?a disjointClass ?c, ?a in ?l, ?b in ?l, ?a != ?b, ?b disjointClass ?d, ?x type ?c, ?x type ?d -> false"),

    ("dt-diff",     "?p hasOneValue yes, ?x ?p ?v, ?x ?p ?w, ?v differs ?w -> false"),
    ("dt-diff",     "?c on ?p, ?c oneDatum ?r, ?x ?p ?v, ?x ?p ?w, ?x type ?c, ?v differs ?w, ?v within ?r, ?w within ?r -> false"),
    ("dt-not-type", "?p dataRange ?r, ?x ?p ?v, ?v outside ?r -> false"),
    ("dt-not-type", "?c on ?p, ?c allData ?r, ?x type ?c, ?x ?p ?v, ?v outside ?r -> false"),
    ("dt-not-type", "?v isIllTyped yes, ?x ?p ?v -> false"),

    // These rules are outside the profile, but just as easy to apply.
    ("reflexivity", "?p isReflexive yes, ?c isTop yes, ?x type ?c -> ?x ?p ?x"),
    ("self",        "?c self ?p, ?x type ?c -> ?x ?p ?x"),
    ("self",        "?c self ?p, ?x ?p ?x -> ?x type ?c"),
    ("individual",  "?c onlyMember ?a, ?x type ?c, ?x != ?a -> ?x sameAs ?a"),
    ("bottom",      "?p isEmpty yes, ?x ?p ?y -> false"),
];
