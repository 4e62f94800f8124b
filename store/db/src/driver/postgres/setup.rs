//! Finding Roost's schema on a server, and making it.

use std::path::PathBuf;

use super::{Postgres, Server, link::Request, session::Session};
use crate::{
    Error, Result,
    driver::{Driver, Engine},
    quoted,
    schema::{self, FORMAT},
};

const OWN_TABLES: &str = include_str!("sql/tables.sql");
const NAME_FUNCTIONS: &str = include_str!("sql/names.sql");
/// In the order in which they need each other.
const FUNCTIONS: [&str; 5] = [
    include_str!("sql/values.sql"),
    NAME_FUNCTIONS,
    include_str!("sql/relations.sql"),
    include_str!("sql/paths.sql"),
    include_str!("sql/operators.sql"),
];

/// PL/pgSQL looks up names when it runs, whatever the caller's search path is.
const SETTLE_FUNCTIONS: &str = "DO $$ DECLARE own regprocedure; BEGIN
    FOR own IN SELECT p.oid FROM pg_proc p JOIN pg_language l ON l.oid = prolang
        WHERE pronamespace = CAST(quote_ident(current_schema()) AS regnamespace) AND lanname = 'plpgsql' AND proname ~ '^(ont|roost)_'
    LOOP
        EXECUTE format('ALTER FUNCTION %s SET search_path = %I, pg_temp SET jit = off SET plan_cache_mode = force_generic_plan', own, current_schema());
    END LOOP; END $$";

/// The letters that have another case, and that case. The server's own idea depends on its locale.
fn cases() -> [String; 2] {
    let pairs = ('\u{80}'..='\u{ffff}').filter_map(|it| {
        let mut lower = it.to_lowercase();
        lower.next().filter(|own| *own != it && lower.len() == 0).map(|own| (it, own))
    });
    pairs.unzip::<_, _, String, String>().into()
}

impl Postgres {
    fn connect(server: &Server) -> Result<Self> {
        Ok(Self {
            session: Session::new(server)?,
            foresight: Default::default(),
            cursors: Default::default(),
            why_writes_are_refused: None,
        })
    }

    /// With the format of the database. `None` if the schema holds none.
    pub fn open(server: &Server) -> Result<Option<(Self, i64)>> {
        let driver = Self::connect(server)?;
        let format = driver.session.standing.borrow().format;
        Ok(format.map(|it| (driver, it)))
    }

    /// Makes the tables in a transaction, which stays open.
    pub fn draft(server: &Server) -> Result<Self> {
        let driver = Self::connect(server)?;
        let (any, name): (&dyn Driver, _) = (&driver, [server.schema().into()]);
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
        // An administrator may have made it for a role that may not make schemas.
        if any.integer("SELECT 1 FROM pg_namespace WHERE nspname = ?1", &name)? == 0 {
            driver.script(&format!("CREATE SCHEMA {}", quoted(server.schema())))?;
        }
        // Without the right to use it, the tables would go into the next schema of the path.
        if any.integer("SELECT current_schema() = ?1", &name)? == 0 {
            return Err(Error::Refused(format!(
                "{server}: your role may not use the schema {}",
                server.schema()
            )));
        }
        // So that all members of the role that owns the schema can work alike.
        let sql = "SELECT set_config('role', pg_get_userbyid(nspowner), true) FROM pg_namespace
            WHERE nspname = ?1 AND pg_has_role(nspowner, 'MEMBER') AND pg_get_userbyid(nspowner) !~ '^pg_'";
        driver.execute(sql, &name)?;
        driver.session.is_draft.set(true);
        driver.script(&format!(
            "SET LOCAL maintenance_work_mem = '256MB'; {OWN_TABLES} INSERT INTO roost_format VALUES ({FORMAT})"
        ))?;
        schema::create(&driver)?;
        create_functions(&driver, &FUNCTIONS.concat())?;
        Ok(driver)
    }
}

fn create_functions(driver: &dyn Driver, template: &str) -> Result<()> {
    let [upper, lower] = cases();
    let functions = template
        .replace("{UPPER}", &upper)
        .replace("{LOWER}", &lower)
        .replace("{TYPED_ARGUMENT}", schema::TYPED_ARGUMENT);
    let functions = roost_operators::definitions()
        .iter()
        .fold(functions, |all, (name, sql)| all.replace(name, sql));
    driver.script(&format!("{functions} {SETTLE_FUNCTIONS}"))
}

/// Gives an older database today's functions for looking up names. They keep their grants.
pub(crate) fn replace_name_functions(driver: &dyn Driver) -> Result<()> {
    create_functions(driver, &NAME_FUNCTIONS.replace("\nCREATE ", "\nCREATE OR REPLACE "))
}

/// Without statistics the server plans blindly, until its vacuum comes round. It passes over the
/// tables that the role does not own.
pub(super) fn analyse(driver: &dyn Driver) -> Result<()> {
    let sql = "SELECT relname FROM pg_class WHERE relkind = 'r' AND pg_relation_size(oid) > 32768
        AND relnamespace = (SELECT relnamespace FROM pg_class WHERE oid = CAST('roost_format' AS regclass))";
    let own = schema::names(Engine::Postgres, FORMAT);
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
