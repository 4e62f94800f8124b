//! A parsed OWL-QL query.

use roost_model::{EntityKind, Statement, Term};

use crate::query::triple::{Triple, Variable};

/// The variables, the premises and the sentences of an OWL-QL query.
#[derive(Debug, Clone, Default)]
pub struct OwlQl {
    /// The must-bind and the may-bind variables, which are the columns of the result.
    pub(crate) columns: Vec<Variable>,
    /// The variables that may stand for something without a name, and are then left unbound.
    pub(crate) may_bind: Vec<Variable>,
    /// The variables whose values are not returned, and need no name.
    pub(crate) dont_bind: Vec<Variable>,
    /// The axioms that are assumed for this query only.
    pub(crate) premises: Vec<Statement>,
    /// The sentences without variables.
    pub(crate) goals: Vec<Statement>,
    /// The sentences with variables. A subject or an object may be a class expression.
    pub(crate) patterns: Vec<Triple>,
    /// The predicates of the patterns, each with its kind if it is an object or a data property.
    pub(super) property_kinds: Vec<(Term, Option<EntityKind>)>,
}
