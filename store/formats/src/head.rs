//! The start of a file, from which a codec recognises its format.

/// The start of a file.
pub(crate) struct Head<'a> {
    pub text: &'a str,
    /// The letters that it begins with after any comments, and the rest of their line.
    pub word: &'a str,
    pub after_word: &'a str,
    /// In XML, the local name of the root element, in lower case.
    pub root: Option<&'a str>,
}
