//! The name under which the history records changes.

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|it| !it.trim().is_empty())
}

pub(crate) fn login_name() -> String {
    let of_home = || Some(std::env::home_dir()?.file_name()?.to_string_lossy().into_owned());
    ["USER", "USERNAME", "LOGNAME"]
        .into_iter()
        .find_map(variable)
        .or_else(of_home)
        .unwrap_or_default()
}

/// Returns `ROOST_AUTHOR`, or else the user's login name.
pub fn default_author() -> String {
    default_for_role(None)
}

/// Returns `ROOST_AUTHOR`, or else the role on a server, or else the user's login name.
pub(crate) fn default_for_role(role: Option<String>) -> String {
    variable("ROOST_AUTHOR").or(role).unwrap_or_else(login_name)
}
