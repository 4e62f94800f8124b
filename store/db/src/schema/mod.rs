//! The schema: a table for each constructor of the grammar, and the fixed tables around them.

use std::{collections::BTreeMap, sync::LazyLock};

use roost_model::{
    Constructor, EntityKind,
    grammar::{Arity, Slot, Sort},
};

use crate::{
    Result,
    driver::Driver,
    id::{TAG_MASK, Tag},
};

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

    pub fn all() -> impl Iterator<Item = Self> {
        let slots = tables()
            .flat_map(|table| (0..table.children.len()).map(|index| table.reference(index)));
        let holds = Holds::Only(Tag::Construct(Constructor::Annotation));
        let annotations = Self { table: ANNOTATIONS, owner: "owner", column: "member", holds };
        slots
            .filter(|it| Tag::all().any(|tag| it.holds.admits(tag)))
            .chain([annotations, Self::DATATYPE])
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
        let Self { table, owner, column, .. } = self;
        format!("SELECT {owner} FROM {table} WHERE {column} {test} AND {}", self.indexed_rows())
    }
}

pub(crate) struct Index {
    pub name: String,
    definition: String,
}

impl Index {
    fn new(table: &'static str, columns: &str, is_unique: bool, rows: Option<String>) -> Self {
        let name = format!("{table}_by_{}", columns.split(',').next().unwrap_or(columns));
        let unique = if is_unique { "UNIQUE " } else { "" };
        let filter = rows.map(|rows| format!(" WHERE {rows}")).unwrap_or_default();
        let definition =
            format!("CREATE {unique}INDEX IF NOT EXISTS {name} ON {table} ({columns}){filter}");
        Self { name, definition }
    }

    pub fn all() -> Vec<Self> {
        let mut all = vec![
            Self::new("iri", "text", true, None),
            Self::new("blank_node", "label", true, None),
            Self::new("entity", "kind, ontology, parents", false, None),
            Self::new("hierarchy", "parent, kind, ontology, child", false, None),
            Self::new("hierarchy", "child", false, None),
            Self::new("name", "key", false, None),
            Self::new("rdf_node", "term", false, None),
        ];
        let expressions = tables().filter(|table| !table.constructor.is_statement());
        all.extend(expressions.map(|table| Self::new(&table.name, "hash", true, None)));
        let sought = Reference::all().filter(|it| !matches!(it.holds, Holds::Sort(Sort::Literal)));
        all.extend(sought.map(|it| Self::new(it.table, it.column, false, Some(it.indexed_rows()))));
        all
    }

    pub fn of_conclusions() -> [Self; 7] {
        [
            Self::new("inferred_sub_class_of", "super_class", false, None),
            Self::new("inferred_equivalent_class", "representative", false, None),
            Self::new("inferred_same_individual", "representative", false, None),
            Self::new("inferred_class_assertion", "class, is_direct", false, None),
            Self::new("inferred_object_property_assertion", "property", false, None),
            Self::new("inferred_object_property_assertion", "value, property", false, None),
            Self::new("inferred_data_property_assertion", "property", false, None),
        ]
    }

    pub fn of_closure() -> Self {
        Self::new("closure", "term2, way, term1, distance", false, None)
    }

    pub fn create(&self, driver: &dyn Driver) -> Result<()> {
        driver.script(&self.definition)
    }
}

fn definitions() -> impl Iterator<Item = String> {
    let [first, others @ ..] = [
        include_str!("tables.sql"),
        include_str!("views.sql"),
        include_str!("inferred.sql"),
        include_str!("sql_users.sql"),
    ]
    .map(str::to_owned);
    [first].into_iter().chain(tables().map(Table::definition)).chain(others)
}

/// Of the tables and views that every database has.
pub(crate) fn names() -> Vec<String> {
    let all = String::from_iter(definitions());
    let created = all
        .split("CREATE ")
        .filter_map(|it| it.strip_prefix("TABLE ").or(it.strip_prefix("VIEW "))?.split(' ').next());
    let of_search = ["", "_config", "_data", "_docsize", "_idx"].map(|it| format!("search{it}"));
    created.map(str::to_owned).chain(of_search).collect()
}

pub(crate) fn create(driver: &dyn Driver) -> Result<()> {
    definitions().try_for_each(|it| driver.script(&it))?;
    Index::all()
        .iter()
        .chain(&Index::of_conclusions())
        .chain([&Index::of_closure()])
        .try_for_each(|index| index.create(driver))?;
    let kinds = EntityKind::ALL.map(|kind| [(kind as i64).into(), kind.name().into()]);
    driver.insert("entity_kind", &["id", "name"], kinds.as_flattened())?;
    let tags: Vec<_> =
        Tag::all().map(|tag| [tag.number().into(), table_name(tag).into()]).collect();
    driver.insert("tag", &["id", "table_name"], tags.as_flattened())
}
