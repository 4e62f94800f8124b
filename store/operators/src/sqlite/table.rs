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
    matcher::{self, Match, Stream},
};

const COLUMNS: &CStr = c"CREATE TABLE x (term1 TEXT, property TEXT, term2 TEXT, distance INTEGER, path TEXT,
    term1_iri TEXT, term2_iri TEXT, given_term1 HIDDEN, given_relation HIDDEN, given_term2 HIDDEN, given_ontology HIDDEN)";
const FIRST_ARGUMENT: c_int = 7;

pub(super) fn register(connection: &Connection, newest_format: i64) -> rusqlite::Result<()> {
    const MODULE: Module<Table> = Module::eponymous_only_module();
    connection.create_module(
        c"ont_closure",
        &MODULE,
        Some(Options { has_each_path: false, newest_format }),
    )?;
    connection.create_module(
        c"ont_expand",
        &MODULE,
        Some(Options { has_each_path: true, newest_format }),
    )
}

#[derive(Clone, Copy, Default)]
struct Options {
    /// Whether there is a row for each path, and not only for each pair of terms.
    has_each_path: bool,
    newest_format: i64,
}

#[repr(C)]
struct Table {
    base: ffi::sqlite3_vtab,
    handle: *mut ffi::sqlite3,
    options: Options,
}

// SAFETY: a table moves between threads only together with its connection.
unsafe impl Send for Table {}

// SAFETY: the table is `repr(C)`, and its first field is SQLite's base struct.
unsafe impl VTab for Table {
    type Aux = Options;
    type Cursor<'a> = Cursor;

    fn connect(
        connection: &mut VTabConnection,
        options: Option<&Options>,
        _: &str,
        _: &str,
        _: &str,
        _: &[&str],
    ) -> rusqlite::Result<(Cow<'static, CStr>, Self)> {
        connection.config(VTabConfig::Innocuous)?;
        // SAFETY: only cursors use the handle, and they close before the connection does.
        let handle = unsafe { connection.handle() };
        let options = options.copied().unwrap_or_default();
        Ok((COLUMNS.into(), Self { base: ffi::sqlite3_vtab::default(), handle, options }))
    }

    /// Chooses a plan. The plan's number has a bit for each argument that is given.
    fn best_index(&self, info: &mut IndexInfo) -> rusqlite::Result<bool> {
        let mut given = [None; 4];
        let mut is_pending = [false; 4];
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
        info.set_idx_num(
            (0..4)
                .filter(|argument| given[*argument].is_some())
                .map(|argument| 1 << argument)
                .sum(),
        );
        // With a high cost and few rows, this table goes first in a join, and leads into the user's
        // index.
        info.set_estimated_cost(1e7);
        info.set_estimated_rows(100);
        Ok(given.map(|it| it.is_some()) == is_pending)
    }

    fn open(&self) -> rusqlite::Result<Cursor> {
        // SAFETY: SQLite closes the cursor before the connection.
        let session = unsafe { Session::new(self.handle, self.options.newest_format) }?;
        Ok(Cursor {
            base: ffi::sqlite3_vtab_cursor::default(),
            session,
            has_each_path: self.options.has_each_path,
            running: None,
            current: None,
            number: 0,
        })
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

// SAFETY: the cursor is `repr(C)`, and its first field is SQLite's base struct.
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
        let id =
            |term: Option<Cow<str>>| term.map(|text| matcher.graph.names.term(&text)).transpose();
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
        self.current = self.running.as_mut().and_then(|(_, matches)| matches.next()).transpose()?;
        self.number += 1;
        Ok(())
    }

    fn eof(&self) -> bool {
        self.current.is_none()
    }

    fn column(&self, context: &mut Context, column: c_int) -> rusqlite::Result<()> {
        let (Some((graph, _)), Some(found)) = (&self.running, &self.current) else { return Ok(()) };
        let text = match column {
            0 => graph.names.display_name(found.terms[0])?,
            1 => Rc::clone(&found.relation.name),
            2 => graph.names.display_name(found.terms[1])?,
            3 => return context.set_result(found.distance),
            4 => matcher::path_of_match(graph, found)?.into(),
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
