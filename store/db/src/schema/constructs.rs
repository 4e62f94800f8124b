//! The tables of the grammar: one for each constructor, and one for each slot that holds a list.

use std::{collections::BTreeMap, sync::LazyLock};

use roost_model::{
    Constructor,
    grammar::{Arity, Slot, Sort},
};

use super::table::{Column, Table};
use crate::{
    dialect::ColumnType,
    id::{TAG_MASK, Tag},
};

/// The table that holds the rows of one constructor, with its child tables.
pub(crate) struct ConstructTable {
    pub constructor: Constructor,
    pub name: String,
    /// `id`, then `ontology` or `hash`, then each slot that holds at most one term.
    pub columns: Vec<&'static str>,
    /// For each slot, its child table if it holds several terms.
    pub children: Vec<Option<String>>,
}

pub(crate) const CHILD_COLUMNS: [&str; 3] = ["owner", "position", "member"];

/// The child table that holds the annotations of every construct.
pub(crate) const ANNOTATIONS: &str = "annotated";

static TABLES: LazyLock<BTreeMap<Constructor, ConstructTable>> = LazyLock::new(|| {
    Constructor::ALL
        .iter()
        .map(|constructor| (*constructor, ConstructTable::new(*constructor)))
        .collect()
});

pub(crate) fn table(constructor: Constructor) -> &'static ConstructTable {
    &TABLES[&constructor]
}

pub(crate) fn tables() -> impl Iterator<Item = &'static ConstructTable> {
    TABLES.values()
}

pub(crate) fn table_name(tag: Tag) -> &'static str {
    match tag {
        Tag::Iri => "iri",
        Tag::Literal => "literal",
        Tag::Blank => "blank_node",
        Tag::Construct(constructor) => &table(constructor).name,
    }
}

impl ConstructTable {
    fn new(constructor: Constructor) -> Self {
        let name = snake_case(constructor.name());
        let slots = constructor.slots();
        let mut columns = vec!["id", if constructor.is_statement() { "ontology" } else { "hash" }];
        columns
            .extend(slots.iter().filter(|slot| slot.arity.many().is_none()).map(|slot| slot.name));
        let child = |slot: &Slot| slot.arity.many().map(|_| format!("{name}_{}", slot.name));
        Self { constructor, children: slots.iter().map(child).collect(), name, columns }
    }

    /// Returns the column in which slot `index` is stored.
    pub fn reference(&'static self, index: usize) -> Reference {
        let Slot { name, sort, .. } = self.constructor.slots()[index];
        match &self.children[index] {
            Some(child) => Reference {
                table: child,
                owner: "owner",
                column: "member",
                holds: Targets::Sort(sort),
            },
            None => Reference {
                table: &self.name,
                owner: "id",
                column: name,
                holds: Targets::Sort(sort),
            },
        }
    }

    /// Returns the columns of the slots that refer to other rows.
    pub fn references(&'static self) -> impl Iterator<Item = Reference> {
        let slots = (0..self.children.len()).map(|index| self.reference(index));
        slots.filter(|it| Tag::all().any(|tag| it.holds.admits(tag)))
    }

    /// Describes this table, and then its child tables.
    pub(super) fn definitions(&'static self) -> Vec<Table> {
        let integer = |name| Column::new(name, ColumnType::Integer);
        let mut columns = vec![integer("id").primary_key()];
        columns.push(match self.constructor.is_statement() {
            true => integer("ontology").references("ontology"),
            false => Column::new("hash", ColumnType::Bytes),
        });
        let mut tables = Vec::new();
        for (slot, child) in self.constructor.slots().iter().zip(&self.children) {
            let Some(child) = child else {
                columns.push(slot_column(slot.name, slot));
                continue;
            };
            let columns = [
                integer("owner").references(&self.name),
                integer("position"),
                slot_column("member", slot),
            ];
            tables.push(Table::new(child, columns).primary_key(&["owner", "position"]).clustered());
        }
        tables.insert(0, Table::new(&self.name, columns));
        tables
    }
}

/// Describes the column of a slot. The column has a foreign key if it can refer to only one table.
/// Otherwise the tag of each id says which table is meant.
fn slot_column(name: &'static str, slot: &Slot) -> Column {
    let targets: Vec<_> = Tag::all().filter(|tag| Targets::Sort(slot.sort).admits(*tag)).collect();
    let integer = Column::new(name, ColumnType::Integer);
    let column = match (slot.sort, targets.as_slice()) {
        (Sort::Text, _) => Column::new(name, ColumnType::Text),
        (Sort::Kind, _) => integer.references("entity_kind"),
        (_, [only]) => integer.references(table_name(*only)),
        _ => integer,
    };
    if slot.arity == Arity::Optional { column.optional() } else { column }
}

fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    for c in name.replace("DL", "Dl").chars() {
        if c.is_ascii_uppercase() && !snake.is_empty() {
            snake.push('_');
        }
        snake.push(c.to_ascii_lowercase());
    }
    snake
}

#[derive(Clone, Copy)]
pub(crate) enum Targets {
    Sort(Sort),
    Only(Tag),
}

impl Targets {
    pub fn admits(self, tag: Tag) -> bool {
        match (self, tag) {
            (Self::Only(own), _) => own == tag,
            (Self::Sort(sort), Tag::Iri) => sort.admits_iri(),
            (Self::Sort(sort), Tag::Literal) => sort.admits_literal(),
            (Self::Sort(sort), Tag::Blank) => sort.admits_blank(),
            (Self::Sort(sort), Tag::Construct(constructor)) => sort.admits(constructor),
        }
    }
}

/// A column that refers to other rows.
#[derive(Clone, Copy)]
pub(crate) struct Reference {
    pub table: &'static str,
    /// The column that holds the id of the referring construct.
    pub owner: &'static str,
    pub column: &'static str,
    pub holds: Targets,
}

impl Reference {
    pub const DATATYPE: Self =
        Self { table: "literal", owner: "id", column: "datatype", holds: Targets::Only(Tag::Iri) };

    pub const ANNOTATION: Self = Self {
        table: ANNOTATIONS,
        owner: "owner",
        column: "member",
        holds: Targets::Only(Tag::Construct(Constructor::Annotation)),
    };

    pub fn all() -> impl Iterator<Item = Self> {
        tables().flat_map(ConstructTable::references).chain([Self::ANNOTATION, Self::DATATYPE])
    }

    /// Returns the condition of this column's partial index. A literal belongs to one row, so
    /// nothing searches for it, and the index leaves it out.
    pub(super) fn indexed_rows(&self) -> String {
        let column = self.column;
        match self.holds {
            Targets::Sort(sort) if sort.admits_literal() => {
                format!("{column} & {TAG_MASK} <> {}", Tag::Literal.number())
            }
            _ => format!("{column} IS NOT NULL"),
        }
    }

    /// Returns the query for the owners whose column passes `test`, in a form that the index
    /// serves.
    pub fn owners(&self, test: &str) -> String {
        self.select(self.owner, test)
    }

    pub fn select(&self, columns: &str, test: &str) -> String {
        let Self { table, column, .. } = self;
        format!("SELECT {columns} FROM {table} WHERE {column} {test} AND {}", self.indexed_rows())
    }
}
