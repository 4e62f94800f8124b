//! Finds or creates Roost's schema on a server.

use std::path::PathBuf;

use super::{Postgres, Server, pipeline::Request, session::Session};
use crate::{
    Dialect, Error, Result,
    driver::{Driver, ddl},
    format::FORMAT,
    quoted, schema,
};

const NAME_FUNCTIONS: &str = include_str!("sql/names.sql");
/// The scripts that create the functions. Each uses only earlier ones.
const FUNCTIONS: [&str; 5] = [
    include_str!("sql/values.sql"),
    NAME_FUNCTIONS,
    include_str!("sql/relations.sql"),
    include_str!("sql/paths.sql"),
    include_str!("sql/operators.sql"),
];

/// Fixes the search path of each function. PL/pgSQL resolves names when it runs, and would
/// otherwise use the caller's search path.
const PIN_SEARCH_PATHS: &str = "DO $$ DECLARE own regprocedure; BEGIN
    FOR own IN SELECT p.oid FROM pg_proc p JOIN pg_language l ON l.oid = prolang
        WHERE pronamespace = CAST(quote_ident(current_schema()) AS regnamespace) AND lanname = 'plpgsql' AND proname ~ '^(ont|roost)_'
    LOOP
        EXECUTE format('ALTER FUNCTION %s SET search_path = %I, pg_temp SET jit = off SET plan_cache_mode = force_generic_plan', own, current_schema());
    END LOOP; END $$";

/// Returns the upper-case letters beyond ASCII, and their lower-case forms. The server's own
/// `lower` depends on its locale.
fn cases() -> [String; 2] {
    let pairs = ('\u{80}'..='\u{ffff}').filter_map(|upper| {
        let mut lower = upper.to_lowercase();
        lower.next().filter(|own| *own != upper && lower.len() == 0).map(|own| (upper, own))
    });
    pairs.unzip::<_, _, String, String>().into()
}

impl Postgres {
    fn connect(server: &Server) -> Result<Self> {
        Ok(Self {
            session: Session::new(server)?,
            prefetched: Default::default(),
            cursors: Default::default(),
            why_writes_are_refused: None,
        })
    }

    /// Connects, and returns the driver with the format of the database. Returns `None` if the
    /// schema holds no Roost database.
    pub fn open(server: &Server) -> Result<Option<(Self, i64)>> {
        let driver = Self::connect(server)?;
        let format = driver.session.status.borrow().format;
        Ok(format.map(|it| (driver, it)))
    }

    /// Creates the tables in a transaction, which stays open.
    pub fn draft(server: &Server) -> Result<Self> {
        let driver = Self::connect(server)?;
        let any: &dyn Driver = &driver;
        let name = [server.schema().into()];
        if let Some(cause) = driver.why_read_only() {
            return Err(Error::ReadOnly(cause));
        }
        driver.session.begin_writing(Request::new(
            "SELECT 1 FROM pg_advisory_xact_lock(hashtext('roost ' || ?1))",
            &name,
        ))?;
        if !driver.object_names()?.is_empty() {
            return Err(Error::Occupied(
                PathBuf::from(server.to_string()),
                server.schema().to_owned(),
            ));
        }
        // An administrator may have created the schema for a role that may not create schemas.
        if any.integer("SELECT 1 FROM pg_namespace WHERE nspname = ?1", &name)? == 0 {
            driver.script(&format!("CREATE SCHEMA {}", quoted(server.schema())))?;
        }
        // Without the right to use the schema, the tables would go into the next schema of the
        // search path.
        if any.integer("SELECT current_schema() = ?1", &name)? == 0 {
            return Err(Error::NotPermitted(format!(
                "{server}: your role may not use the schema {}",
                server.schema()
            )));
        }
        // The tables belong to the role that owns the schema, so that all its members have the same
        // rights.
        let sql = "SELECT set_config('role', pg_get_userbyid(nspowner), true) FROM pg_namespace
            WHERE nspname = ?1 AND pg_has_role(nspowner, 'MEMBER') AND pg_get_userbyid(nspowner) !~ '^pg_'";
        driver.execute(sql, &name)?;
        driver.session.is_draft.set(true);
        driver.script("SET LOCAL maintenance_work_mem = '256MB'")?;
        ddl::create_schema(&driver)?;
        driver.execute("INSERT INTO roost_format VALUES (?1)", &[FORMAT.into()])?;
        create_functions(&driver, &FUNCTIONS.concat())?;
        Ok(driver)
    }
}

fn create_functions(driver: &dyn Driver, template: &str) -> Result<()> {
    let [upper, lower] = cases();
    let functions = template.replace("{UPPER}", &upper).replace("{LOWER}", &lower);
    let functions = roost_operators::definitions()
        .iter()
        .fold(functions, |all, (name, sql)| all.replace(name, sql));
    driver.script(&format!("{functions} {PIN_SEARCH_PATHS}"))
}

/// Gives an older database today's functions for looking up names. They keep their grants.
pub(crate) fn replace_name_functions(driver: &dyn Driver) -> Result<()> {
    create_functions(driver, NAME_FUNCTIONS)
}

/// Analyses Roost's larger tables, which the server would otherwise plan blindly until its next
/// autovacuum. The server skips the tables that the role does not own.
pub(super) fn analyse(driver: &dyn Driver) -> Result<()> {
    let sql = "SELECT relname FROM pg_class WHERE relkind = 'r' AND pg_relation_size(oid) > 32768
        AND relnamespace = (SELECT relnamespace FROM pg_class WHERE oid = CAST('roost_format' AS regclass))";
    let own = schema::reserved_names(Dialect::Postgres, FORMAT);
    let mut tables = driver.rows(sql, &[], |row| row.text(0).to_string())?;
    tables.retain(|it| own.contains(it));
    if tables.is_empty() {
        return Ok(());
    }
    driver.script(&format!(
        "SET LOCAL default_statistics_target = 20; ANALYZE (SKIP_LOCKED) {}",
        tables.join(", ")
    ))
}
