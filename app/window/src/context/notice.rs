//! Messages for the user, and how serious they are.

/// The latest message for the user.
pub struct Notice {
    pub text: String,
    pub tone: Tone,
}

#[derive(Clone, Copy)]
pub enum Tone {
    Plain,
    Good,
    Warning,
    Error,
}
