//! The schema: a table for each constructor of the grammar, and the fixed tables around them.

mod definitions;
mod indexes;

use std::{collections::BTreeMap, sync::LazyLock};

use roost_model::{
    Constructor,
    grammar::{Arity, Slot, Sort},
};

pub(crate) use self::{
    definitions::{TYPED_ARGUMENT, create, create_indexes, foreign_keys, names, table_names},
    indexes::Index,
};
use crate::id::{TAG_MASK, Tag};

/// The format version that this build writes.
pub(crate) const FORMAT: i64 = roost_operators::sqlite::FORMAT;

/// Where the rows of one constructor are.
pub(crate) struct Table {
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

static TABLES: LazyLock<BTreeMap<Constructor, Table>> =
    LazyLock::new(|| Constructor::ALL.iter().map(|it| (*it, Table::new(*it))).collect());

pub(crate) fn table(constructor: Constructor) -> &'static Table {
    &TABLES[&constructor]
}

pub(crate) fn tables() -> impl Iterator<Item = &'static Table> {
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

impl Table {
    fn new(constructor: Constructor) -> Self {
        let name = snake_case(constructor.name());
        let slots = constructor.slots();
        let mut columns = vec!["id", if constructor.is_statement() { "ontology" } else { "hash" }];
        columns
            .extend(slots.iter().filter(|slot| slot.arity.many().is_none()).map(|slot| slot.name));
        let child = |slot: &Slot| slot.arity.many().map(|_| format!("{name}_{}", slot.name));
        Self { constructor, children: slots.iter().map(child).collect(), name, columns }
    }

    /// Where slot `index` is stored.
    pub fn reference(&'static self, index: usize) -> Reference {
        let Slot { name, sort, .. } = self.constructor.slots()[index];
        match &self.children[index] {
            Some(child) => Reference {
                table: child,
                owner: "owner",
                column: "member",
                holds: Holds::Sort(sort),
            },
            None => {
                Reference { table: &self.name, owner: "id", column: name, holds: Holds::Sort(sort) }
            }
        }
    }

    /// Its slots that refer to other rows.
    pub fn references(&'static self) -> impl Iterator<Item = Reference> {
        let slots = (0..self.children.len()).map(|index| self.reference(index));
        slots.filter(|it| Tag::all().any(|tag| it.holds.admits(tag)))
    }

    fn definition(&self) -> String {
        let name = &self.name;
        let mut columns = vec!["id INTEGER PRIMARY KEY".to_owned()];
        columns.push(match self.constructor.is_statement() {
            true => "ontology INTEGER NOT NULL REFERENCES ontology".to_owned(),
            false => "hash BLOB NOT NULL".to_owned(),
        });
        let mut children = String::new();
        for (slot, child) in self.constructor.slots().iter().zip(&self.children) {
            match child {
                None => columns.push(format!("{} {}", slot.name, column_type(slot))),
                Some(child) => children.push_str(&format!(
                    "CREATE TABLE {child} (\n  owner INTEGER NOT NULL REFERENCES {name},\n  \
                     position INTEGER NOT NULL,\n  member {},\n  PRIMARY KEY (owner, position)\n) WITHOUT ROWID;\n",
                    column_type(slot)
                )),
            }
        }
        format!("CREATE TABLE {name} (\n  {}\n);\n{children}", columns.join(",\n  "))
    }
}

/// A column has a foreign key where it can refer to one table only. Elsewhere the id tells.
fn column_type(slot: &Slot) -> String {
    let required = if slot.arity == Arity::Optional { "" } else { " NOT NULL" };
    let targets: Vec<_> = Tag::all().filter(|tag| Holds::Sort(slot.sort).admits(*tag)).collect();
    match (slot.sort, targets.as_slice()) {
        (Sort::Text, _) => format!("TEXT{required}"),
        (Sort::Kind, _) => format!("INTEGER{required} REFERENCES entity_kind"),
        (_, [only]) => format!("INTEGER{required} REFERENCES {}", table_name(*only)),
        _ => format!("INTEGER{required}"),
    }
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
pub(crate) enum Holds {
    Sort(Sort),
    Only(Tag),
}

impl Holds {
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
    /// The column with the id of the construct that refers.
    pub owner: &'static str,
    pub column: &'static str,
    pub holds: Holds,
}

impl Reference {
    pub const DATATYPE: Self =
        Self { table: "literal", owner: "id", column: "datatype", holds: Holds::Only(Tag::Iri) };

    pub const ANNOTATION: Self = Self {
        table: ANNOTATIONS,
        owner: "owner",
        column: "member",
        holds: Holds::Only(Tag::Construct(Constructor::Annotation)),
    };

    pub fn all() -> impl Iterator<Item = Self> {
        tables().flat_map(Table::references).chain([Self::ANNOTATION, Self::DATATYPE])
    }

    /// A literal belongs to one row, so nothing looks for it and the index leaves it out.
    fn indexed_rows(&self) -> String {
        let column = self.column;
        match self.holds {
            Holds::Sort(sort) if sort.admits_literal() => {
                format!("{column} & {TAG_MASK} <> {}", Tag::Literal.number())
            }
            _ => format!("{column} IS NOT NULL"),
        }
    }

    /// `SELECT`s the owners whose column passes `test`, through the index.
    pub fn owners(&self, test: &str) -> String {
        self.select(self.owner, test)
    }

    pub fn select(&self, columns: &str, test: &str) -> String {
        let Self { table, column, .. } = self;
        format!("SELECT {columns} FROM {table} WHERE {column} {test} AND {}", self.indexed_rows())
    }
}
