//! The entry point by which `sqlite3`, Python or R load the operators.

#[path = "../../db/src/format.rs"]
mod format;

use std::{
    ffi::{CStr, c_char, c_int},
    mem::{offset_of, zeroed},
};

use rusqlite::{Connection, ffi};

type Routines = ffi::sqlite3_api_routines;

/// The oldest supported version of SQLite. The operators call nothing newer.
const OLDEST: c_int = 3_038_000;
const TOO_OLD: &CStr = c"Roost's extension needs SQLite 3.38 or later";

extern "C" fn version_of_the_bindings() -> c_int {
    ffi::SQLITE_VERSION_NUMBER
}

/// Returns a table of routines of the size that rusqlite expects, filled with those of SQLite 3.38.
/// Without it, rusqlite aborts in any SQLite that is older than its bindings, such as Debian 12's.
///
/// # Safety
///
/// `host` must be the table of SQLite 3.38 or later.
unsafe fn padded(host: *const Routines) -> Routines {
    // SAFETY: each field is an optional function, and later versions only append fields.
    let routines = unsafe {
        let mut routines: Routines = zeroed();
        let shared = offset_of!(Routines, deserialize);
        host.cast::<u8>().copy_to_nonoverlapping((&raw mut routines).cast(), shared);
        routines
    };
    Routines { libversion_number: Some(version_of_the_bindings), ..routines }
}

/// # Safety
///
/// Only SQLite may call this.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sqlite3_extension_init(
    connection: *mut ffi::sqlite3,
    error: *mut *mut c_char,
    host: *mut Routines,
) -> c_int {
    let register = |connection: Connection| {
        roost_operators::sqlite::register(&connection, format::FORMAT).map(|()| false)
    };
    // SAFETY: the arguments are SQLite's own, and all versions have the two routines read here.
    unsafe {
        if (*host).libversion_number.is_some_and(|version| version() >= OLDEST) {
            return Connection::extension_init2(connection, error, &mut padded(host), register);
        }
        let size = TOO_OLD.count_bytes() + 1;
        *error = (*host).malloc.map_or(std::ptr::null_mut(), |malloc| malloc(size as c_int).cast());
        if !(*error).is_null() {
            TOO_OLD.as_ptr().copy_to_nonoverlapping(*error, size);
        }
    }
    ffi::SQLITE_ERROR
}
