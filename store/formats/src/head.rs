//! The start of a file, from which a codec recognises its format.

/// The start of a file.
pub(crate) struct Head<'a> {
    pub text: &'a str,
    /// The leading letters of the first line that is not a comment. `after_word` is the rest of
    /// that line.
    pub word: &'a str,
    pub after_word: &'a str,
    /// In XML, the local name of the root element, in lower case.
    pub root: Option<&'a str>,
}
