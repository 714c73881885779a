//! Opens a database, and brings its schema to the current version.

use std::path::Path;
use std::time::Duration;

use rusqlite::backup::Backup;
use rusqlite::{Connection, ErrorCode, MAIN_DB, OpenFlags, TransactionBehavior};

use crate::error::{Error, Result};

/// "DEVS", in the field of the header that tells whose file it is.
const APPLICATION_ID: i32 = 0x4445_5653;

/// Entry `n` turns version `n` into the next. A released entry never changes.
const MIGRATIONS: &[&str] = &[include_str!("schema-1.sql"), include_str!("schema-2.sql")];

/// How long a writer waits for another to finish.
const PATIENCE: Duration = Duration::from_secs(120);

pub(crate) fn open(path: &Path, may_create: bool) -> Result<Connection> {
    let shown = path.display();
    if !may_create && !path.exists() {
        return Err(Error::refused(format!("there is no repository {shown}; `import` or `init` makes one")));
    }
    let create = if may_create { OpenFlags::SQLITE_OPEN_CREATE } else { OpenFlags::empty() };
    let opened = || {
        // SQLite gives `:memory:` and `file:` a meaning of their own, but not within a whole path.
        let whole = std::path::absolute(path).map_err(|error| Error::storage(error.to_string()))?;
        let connection = Connection::open_with_flags(whole, OpenFlags::SQLITE_OPEN_READ_WRITE | create)?;
        prepare(connection, MIGRATIONS, may_create)
    };
    opened().map_err(|error| error.within(format_args!("cannot open {shown}")))
}

pub(crate) fn in_memory() -> Result<Connection> {
    prepare(Connection::open_in_memory()?, MIGRATIONS, true)
}

fn prepare(mut connection: Connection, migrations: &[&str], may_create: bool) -> Result<Connection> {
    connection.busy_timeout(PATIENCE)?;
    connection.set_prepared_statement_cache_capacity(256);
    if version(&*connection.transaction()?, migrations, may_create)? < migrations.len() {
        if connection.is_readonly(MAIN_DB)? {
            return migrated_copy(&connection, migrations);
        }
        // Another process may have got there first, so look again under the lock.
        let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        for migration in &migrations[version(&transaction, migrations, may_create)?..] {
            transaction.execute_batch(migration)?;
        }
        transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
        transaction.pragma_update(None, "user_version", migrations.len() as i64)?;
        transaction.commit()?;
    }
    connection.pragma_update(None, "foreign_keys", true)?;
    Ok(connection)
}

/// An older database that cannot be written is migrated in memory, where it can only be read.
fn migrated_copy(original: &Connection, migrations: &[&str]) -> Result<Connection> {
    let mut copy = Connection::open_in_memory()?;
    Backup::new(original, &mut copy)?.run_to_completion(i32::MAX, Duration::from_millis(10), None)?;
    let copy = prepare(copy, migrations, false)?;
    copy.pragma_update(None, "query_only", true)?;
    Ok(copy)
}

fn version(connection: &Connection, migrations: &[&str], may_create: bool) -> Result<usize> {
    let foreign = || Error::storage("it is not a model repository, and was left as it is");
    let number = |query: &str| {
        connection.query_row(query, [], |row| row.get::<_, i64>(0)).map_err(|error| {
            if error.sqlite_error_code() == Some(ErrorCode::NotADatabase) { foreign() } else { error.into() }
        })
    };
    let (owner, version) = (number("PRAGMA application_id")?, number("PRAGMA user_version")?);
    if may_create && (owner, version) == (0, 0) && number("SELECT count(*) FROM sqlite_schema")? == 0 {
        return Ok(0);
    }
    match usize::try_from(version).ok().filter(|version| owner == i64::from(APPLICATION_ID) && *version > 0) {
        Some(version) if version <= migrations.len() => Ok(version),
        Some(version) => Err(Error::storage(format!(
            "it has version {version} of the schema, and this release knows only up to {}; update `devs`",
            migrations.len()
        ))),
        None => Err(foreign()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reopened(path: &Path, later: &[&str]) -> Result<Connection> {
        prepare(Connection::open(path).unwrap(), &[MIGRATIONS, later].concat(), false)
    }

    #[test]
    fn migrations_run_once_in_order_and_all_or_not_at_all() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("models.db");
        open(&path, true).unwrap().execute("INSERT INTO listing VALUES (7)", []).unwrap();
        let (widen, fill) = ("ALTER TABLE listing ADD note TEXT", "UPDATE listing SET note = 'kept ' || id");

        assert!(reopened(&path, &[widen, "nonsense"]).is_err());
        assert!(open(&path, false).is_ok(), "the failed migration must leave the version as it was");

        reopened(&path, &[widen, fill]).unwrap();
        let again = reopened(&path, &[widen, fill]).unwrap();
        let note: String = again.query_row("SELECT note FROM listing", [], |row| row.get(0)).unwrap();
        assert_eq!(note, "kept 7");
    }

    #[test]
    fn an_older_database_that_is_read_only_can_be_read() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("models.db");
        let old = prepare(Connection::open(&path).unwrap(), &MIGRATIONS[..1], true).unwrap();
        old.execute("INSERT INTO listing VALUES (7)", []).unwrap();
        let before = std::fs::read(&path).unwrap();

        let read_only = Connection::open_with_flags(&path, OpenFlags::SQLITE_OPEN_READ_ONLY).unwrap();
        let opened = prepare(read_only, MIGRATIONS, false).unwrap();
        let query = "SELECT id + (SELECT count(*) FROM other_element) FROM listing";
        assert_eq!(opened.query_row(query, [], |row| row.get(0)), Ok(7));
        assert!(opened.execute("INSERT INTO listing VALUES (8)", []).is_err());
        assert!(std::fs::read(&path).unwrap() == before);
    }
}
