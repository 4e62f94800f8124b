//! Triple sources, which say what triples the rows of some tables stand for.
//!
//! Their SQL is a template, in which `$0`, `$1` and so on are the source's tables, and `$x` is the
//! term that is looked up.

use std::{
    fmt,
    ops::{BitAnd, BitOr, Sub},
};

use roost_model::{Constructor, grammar::Sort};

use crate::derived::nodes::{COUNT_BITS, FIRST_NODE};

/// The id of a root node is the id of its statement plus this, shifted left by [`COUNT_BITS`].
const STATEMENT_BASE: i64 = FIRST_NODE >> COUNT_BITS;

/// A set of kinds of term.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct TermKinds(u8);

impl TermKinds {
    pub const NONE: Self = Self(0);
    pub const IRI: Self = Self(1);
    pub const LITERAL: Self = Self(2);
    /// A blank node that is stored.
    pub const BLANK: Self = Self(4);
    /// A node that exists only in the RDF form. It is blank, unless it is a rule with a name.
    pub const NODE: Self = Self(8);
    pub const ANY: Self = Self(15);

    /// Each kind that has a table, with its tag.
    pub(super) const STORED: [(Self, u8); 3] =
        [(Self::IRI, 0), (Self::LITERAL, 1), (Self::BLANK, 2)];

    pub fn has(self, any: Self) -> bool {
        self & any != Self::NONE
    }

    fn of(sort: Sort) -> Self {
        let admitted = [sort.admits_iri(), sort.admits_literal(), sort.admits_blank()];
        let own = Self::STORED.into_iter().zip(admitted).filter(|it| it.1);
        own.fold(Self::NONE, |all, ((kind, _), _)| all | kind)
    }
}

impl BitOr for TermKinds {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for TermKinds {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for TermKinds {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

/// A column: the number of one of a source's tables, and the column's name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Column(pub usize, pub &'static str);

impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "${}.{}", self.0, self.1)
    }
}

/// An SQL expression for the id of a node, as the table `rdf_node` numbers them.
#[derive(Clone)]
pub(super) struct Node {
    pub id: String,
    /// The number of a table, and a test that uses an index to find its rows that may give the node
    /// `$x`.
    pub seek: (usize, String),
}

impl Node {
    /// Returns the node of the statement in the first table that comes `count` after its root.
    pub fn in_statement(count: impl fmt::Display) -> Self {
        let id = format!("((($0.id + {STATEMENT_BASE}) << {COUNT_BITS}) + {count})");
        Self { id, seek: (0, format!("$0.id = ($x >> {COUNT_BITS}) - {STATEMENT_BASE}")) }
    }

    /// Returns the node of a row of `rdf_node`.
    pub fn row(table: usize) -> Self {
        Self { id: format!("${table}.id"), seek: (table, format!("${table}.id = $x")) }
    }

    /// Returns the part of a row of `rdf_node` that comes `count` after its first part.
    pub fn in_row(table: usize, count: usize) -> Self {
        let seek = format!("${table}.id = (SELECT owner FROM rdf_node WHERE id = $x & -2)");
        Self { id: format!("(${table}.parts + {count})"), seek: (table, seek) }
    }

    /// Returns a node that is in the same statement as a row of `rdf_node`.
    pub fn near_row(table: usize, id: String) -> Self {
        let counts = (1 << COUNT_BITS) - 1;
        Self { id, seek: (table, format!("${table}.id BETWEEN $x & ~{counts} AND $x | {counts}")) }
    }
}

#[derive(Clone)]
pub(super) enum Place {
    Iri(&'static str),
    /// A column of ids. Where it holds an expression, the term is the node `nested`.
    Stored {
        column: Column,
        holds: TermKinds,
        nested: Option<Node>,
    },
    Node(Node),
    /// The ontology's IRI, or a node if it has none.
    Header,
    /// The text of a literal that has no row.
    Literal(String),
}

impl Place {
    pub fn iri_in(column: Column) -> Self {
        Self::Stored { column, holds: TermKinds::IRI, nested: None }
    }

    pub fn of(column: Column, sort: Sort, node: Option<Node>) -> Self {
        let may_nest = Constructor::ALL.iter().any(|it| sort.admits(*it));
        Self::Stored { column, holds: TermKinds::of(sort), nested: node.filter(|_| may_nest) }
    }

    pub fn kinds(&self) -> TermKinds {
        match self {
            Self::Iri(_) => TermKinds::IRI,
            Self::Stored { holds, nested: None, .. } => *holds,
            Self::Stored { holds, .. } => *holds | TermKinds::NODE,
            Self::Node(_) => TermKinds::NODE,
            Self::Header => TermKinds::IRI | TermKinds::NODE,
            Self::Literal(_) => TermKinds::LITERAL,
        }
    }
}

/// The joined tables of a triple source.
#[derive(Clone, Default)]
pub(super) struct Join {
    pub tables: Vec<&'static str>,
    pub links: Vec<[Column; 2]>,
    pub tests: Vec<String>,
    pub ontology: Option<Column>,
    /// The root of the statement that makes the triple.
    pub statement: Option<Node>,
    /// Whether the first table holds edges from subject to object, and any path along them gives a
    /// triple.
    pub is_transitive: bool,
}

#[derive(Clone)]
pub(super) struct TripleSource {
    pub join: Join,
    /// Subject, predicate, object, and the statement if there is one.
    pub places: Vec<Place>,
}

impl Join {
    pub fn of(table: &'static str) -> Self {
        Self { tables: vec![table], ..Self::default() }
    }

    /// Joins `table` where its `column` equals `other`.
    pub fn with(mut self, table: &'static str, column: &'static str, other: Column) -> Self {
        self.links.push([Column(self.tables.len(), column), other]);
        self.tables.push(table);
        self
    }

    pub fn only(mut self, test: impl Into<String>) -> Self {
        self.tests.push(test.into());
        self
    }

    /// Returns the number of the table that was joined last.
    pub fn last(&self) -> usize {
        self.tables.len() - 1
    }

    pub fn makes(&self, subject: Place, predicate: Place, object: Place) -> TripleSource {
        let statement = self.statement.clone().map(Place::Node);
        TripleSource {
            join: self.clone(),
            places: [subject, predicate, object].into_iter().chain(statement).collect(),
        }
    }

    /// Returns the tables in an order in which each can be found from those before it.
    pub fn starting_at(&self, first: usize) -> Vec<usize> {
        let (mut order, mut rest): (Vec<_>, Vec<_>) =
            (0..self.tables.len()).partition(|table| *table == first);
        while !rest.is_empty() {
            let is_linked = |table: &usize| {
                let mut ends = self.links.iter().flat_map(|[a, b]| [[a.0, b.0], [b.0, a.0]]);
                ends.any(|[own, other]| own == *table && order.contains(&other))
            };
            order.push(rest.remove(rest.iter().position(is_linked).unwrap_or(0)));
        }
        order
    }
}
