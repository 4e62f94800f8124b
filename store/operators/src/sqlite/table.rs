//! `ont_closure` and `ont_expand`, as tables whose hidden columns are the arguments.

use std::{
    borrow::Cow,
    ffi::{CStr, c_int},
    rc::Rc,
};

use rusqlite::{
    Connection, ffi,
    vtab::{
        Context, Filters, IndexConstraintOp, IndexInfo, Module, VTab, VTabConfig, VTabConnection,
        VTabCursor,
    },
};

use super::session::{Session, text_of};
use crate::{
    Graph,
    matcher::{Match, Stream},
};

const COLUMNS: &CStr = c"CREATE TABLE x (term1 TEXT, property TEXT, term2 TEXT, distance INTEGER, path TEXT,
    term1_iri TEXT, term2_iri TEXT, given_term1 HIDDEN, given_relation HIDDEN, given_term2 HIDDEN, given_ontology HIDDEN)";
const FIRST_ARGUMENT: c_int = 7;

pub(super) fn register(connection: &Connection) -> rusqlite::Result<()> {
    const MODULE: Module<Table> = Module::eponymous_only_module();
    connection.create_module(c"ont_closure", &MODULE, Some(false))?;
    connection.create_module(c"ont_expand", &MODULE, Some(true))
}

#[repr(C)]
struct Table {
    base: ffi::sqlite3_vtab,
    handle: *mut ffi::sqlite3,
    has_each_path: bool,
}

// SAFETY: it moves between threads only with its connection.
unsafe impl Send for Table {}

// SAFETY: it is `repr(C)`, and starts with SQLite's own part.
unsafe impl VTab for Table {
    type Aux = bool;
    type Cursor<'a> = Cursor;

    fn connect(
        connection: &mut VTabConnection,
        has_each_path: Option<&bool>,
        _: &str,
        _: &str,
        _: &str,
        _: &[&str],
    ) -> rusqlite::Result<(Cow<'static, CStr>, Self)> {
        connection.config(VTabConfig::Innocuous)?;
        // SAFETY: only cursors use it, and those close before the connection does.
        let handle = unsafe { connection.handle() };
        let has_each_path = has_each_path == Some(&true);
        Ok((COLUMNS.into(), Self { base: ffi::sqlite3_vtab::default(), handle, has_each_path }))
    }

    /// The plan's number has a bit for each argument that is given.
    fn best_index(&self, info: &mut IndexInfo) -> rusqlite::Result<bool> {
        let (mut given, mut is_pending) = ([None; 4], [false; 4]);
        for (at, constraint) in info.constraints().enumerate() {
            if let Ok(argument) = usize::try_from(constraint.column() - FIRST_ARGUMENT)
                && constraint.operator() == IndexConstraintOp::SQLITE_INDEX_CONSTRAINT_EQ
            {
                is_pending[argument] = true;
                given[argument] = given[argument].or(constraint.is_usable().then_some(at));
            }
        }
        for (place, at) in (1..).zip(given.into_iter().flatten()) {
            let mut usage = info.constraint_usage(at);
            usage.set_argv_index(place);
            usage.set_omit(true);
        }
        info.set_idx_num((0..4).filter(|it| given[*it].is_some()).map(|it| 1 << it).sum());
        // Dear to start and with few rows, it goes first in a join and leads into the user's index.
        info.set_estimated_cost(1e7);
        info.set_estimated_rows(100);
        Ok(given.map(|it| it.is_some()) == is_pending)
    }

    fn open(&self) -> rusqlite::Result<Cursor> {
        // SAFETY: SQLite closes the cursor before the connection.
        let session = unsafe { Session::new(self.handle) }?;
        let (base, running, current, number) = Default::default();
        Ok(Cursor { base, session, has_each_path: self.has_each_path, running, current, number })
    }
}

#[repr(C)]
struct Cursor {
    base: ffi::sqlite3_vtab_cursor,
    session: Session,
    has_each_path: bool,
    running: Option<(Rc<Graph<'static>>, Stream<'static, Match>)>,
    current: Option<Match>,
    number: i64,
}

// SAFETY: it is `repr(C)`, and starts with SQLite's own part.
unsafe impl VTabCursor for Cursor {
    fn filter(
        &mut self,
        plan: c_int,
        _: Option<&CStr>,
        values: &Filters<'_>,
    ) -> rusqlite::Result<()> {
        let mut values = values.iter();
        let [term1, relation, term2, ontology] =
            [1, 2, 4, 8].map(|bit| (plan & bit != 0).then(|| text_of(values.next()?)).flatten());
        let matcher = self.session.matcher(relation.as_deref(), ontology.as_deref())?;
        let id = |term: Option<Cow<str>>| term.map(|it| matcher.graph.names.term(&it)).transpose();
        let terms = [id(term1)?, id(term2)?];
        let start = || {
            (
                Rc::clone(&matcher.graph),
                matcher.matches(terms.map(Option::flatten), self.has_each_path),
            )
        };
        self.running = (!terms.contains(&Some(None))).then(start);
        self.next()
    }

    fn next(&mut self) -> rusqlite::Result<()> {
        self.current = self.running.as_mut().and_then(|it| it.1.next()).transpose()?;
        self.number += 1;
        Ok(())
    }

    fn eof(&self) -> bool {
        self.current.is_none()
    }

    fn column(&self, context: &mut Context, column: c_int) -> rusqlite::Result<()> {
        let (Some((graph, _)), Some(found)) = (&self.running, &self.current) else { return Ok(()) };
        let text = match column {
            0 => graph.names.shown(found.terms[0])?,
            1 => Rc::clone(&found.relation.name),
            2 => graph.names.shown(found.terms[1])?,
            3 => return context.set_result(found.distance),
            4 => graph.path(found)?.into(),
            5 => graph.names.iri(found.terms[0])?,
            6 => graph.names.iri(found.terms[1])?,
            _ => return Ok(()),
        };
        context.set_result(&*text)
    }

    fn rowid(&self) -> rusqlite::Result<i64> {
        Ok(self.number)
    }
}
