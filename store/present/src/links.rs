//! What in a text can be opened in a browser.

use std::ops::Range;

/// Cross-references that say where they are.
const RESOLVERS: [(&str, &str); 5] = [
    ("pmid:", "https://pubmed.ncbi.nlm.nih.gov/"),
    ("pmcid:", "https://www.ncbi.nlm.nih.gov/pmc/articles/"),
    ("doi:", "https://doi.org/"),
    ("orcid:", "https://orcid.org/"),
    ("wikipedia:", "https://en.wikipedia.org/wiki/"),
];

/// The web addresses and the references to literature in `text`: their bytes, and where they lead.
/// Other schemes are left alone, as a file could have one start a program.
pub fn links(text: &str) -> Vec<(Range<usize>, String)> {
    let link = |word: &str| {
        let word = word.trim_start_matches(['(', '[', '<', '"']);
        let closers = if word.contains('(') { ".,;]>\"" } else { ".,;]>\")" };
        let word = word.trim_end_matches(|c| closers.contains(c));
        let after = |start: &str| {
            word.get(..start.len())
                .filter(|it| it.eq_ignore_ascii_case(start))
                .map(|_| &word[start.len()..])
                .filter(|it| !it.is_empty())
        };
        let resolved =
            RESOLVERS.iter().find_map(|(start, home)| Some([home, after(start)?].concat()));
        let address =
            after("http://").or(after("https://")).map(|_| word.to_owned()).or(resolved)?;
        let start = word.as_ptr().addr() - text.as_ptr().addr();
        Some((start..start + word.len(), address))
    };
    text.split_whitespace().filter_map(link).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_the_web_is_linked() {
        let text = "See (https://a.org/b), PMID:12. Not file:///x or doi:";
        let found: Vec<_> =
            super::links(text).into_iter().map(|(span, url)| (&text[span], url)).collect();
        let expected = [
            ("https://a.org/b", "https://a.org/b"),
            ("PMID:12", "https://pubmed.ncbi.nlm.nih.gov/12"),
        ];
        assert_eq!(found, expected.map(|(shown, url)| (shown, url.to_owned())));
    }
}
