//! Finds the parts of a text that can be opened in a browser.

use std::ops::Range;

/// The prefixes of well-known cross-references, each with the start of its URL.
const RESOLVERS: [(&str, &str); 5] = [
    ("pmid:", "https://pubmed.ncbi.nlm.nih.gov/"),
    ("pmcid:", "https://www.ncbi.nlm.nih.gov/pmc/articles/"),
    ("doi:", "https://doi.org/"),
    ("orcid:", "https://orcid.org/"),
    ("wikipedia:", "https://en.wikipedia.org/wiki/"),
];

/// Returns the byte range and the URL of each web address and each literature reference in `text`.
/// Other URL schemes are ignored, because an ontology could use one to start a program.
pub fn links(text: &str) -> Vec<(Range<usize>, String)> {
    let link = |word: &str| {
        let word = word.trim_start_matches(['(', '[', '<', '"']);
        let closers = if word.contains('(') { ".,;]>\"" } else { ".,;]>\")" };
        let word = word.trim_end_matches(|c| closers.contains(c));
        let after = |start: &str| {
            word.get(..start.len())
                .filter(|prefix| prefix.eq_ignore_ascii_case(start))
                .map(|_| &word[start.len()..])
                .filter(|rest| !rest.is_empty())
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
    fn only_web_addresses_and_references_are_linked() {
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
