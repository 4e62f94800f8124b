//! Tells keywords from names.
//!
//! The keywords of the specification are reserved in the case in which it spells them. The OWL API
//! also reads them in any other case, and has a few more keywords. Such a word is a keyword only
//! where it cannot be a declared name.

use super::{Clause, LISTS, Parser, RESTRICTIONS, frame_keyword};
use crate::{Kinds, syntax::Name, syntax::TokenKind};

/// The built-ins of SWRL, which a document may call without their prefix.
const BUILT_INS: &str = "equal notEqual lessThan lessThanOrEqual greaterThan greaterThanOrEqual \
    add subtract multiply divide integerDivide mod pow unaryMinus unaryPlus abs ceiling floor round \
    roundHalfToEven sin cos tan booleanNot stringEqualIgnoreCase stringConcat substring \
    stringLength normalizeSpace upperCase lowerCase translate contains containsIgnoreCase \
    startsWith endsWith substringBefore substringAfter matches replace tokenize yearMonthDuration \
    dayTimeDuration dateTime date time addYearMonthDurations subtractYearMonthDurations \
    multiplyYearMonthDurations divideYearMonthDurations addDayTimeDurations \
    subtractDayTimeDurations multiplyDayTimeDurations divideDayTimeDurations subtractDates \
    subtractTimes addYearMonthDurationToDateTime addDayTimeDurationToDateTime \
    subtractYearMonthDurationFromDateTime subtractDayTimeDurationFromDateTime \
    addYearMonthDurationToDate addDayTimeDurationToDate subtractYearMonthDurationFromDate \
    subtractDayTimeDurationFromDate addDayTimeDurationToTime subtractDayTimeDurationFromTime \
    subtractDateTimesYieldingYearMonthDuration subtractDateTimesYieldingDayTimeDuration \
    resolveURI anyURI listConcat listIntersection listSubtraction member length first rest \
    sublist empty";

/// The keywords that join two class expressions.
pub(super) const CONNECTIVES: [&str; 4] = ["and", "or", "that", "xor"];

/// Returns whether `word` is reserved, and so cannot be a name without quotes.
pub fn is_keyword(word: &str) -> bool {
    matches!(word, "and" | "or" | "not" | "that" | "inverse" | "o" | "Type" | "Rule")
        || RESTRICTIONS.iter().any(|(keyword, ..)| *keyword == word)
        || Clause::ALL.iter().any(|clause| clause.word() == word)
        || is_heading(word)
}

/// Returns whether `word` opens a frame or a clause.
pub fn is_heading(word: &str) -> bool {
    word.ends_with(':') && headings().any(|heading| heading == word)
}

fn headings() -> impl Iterator<Item = &'static str> {
    let clauses = Clause::ALL.iter().chain(Clause::EXTENSIONS);
    ["Prefix:", "Ontology:", "Import:", "Rule:", "ValuePartition:"]
        .into_iter()
        .chain(LISTS.iter().map(|(keyword, ..)| *keyword))
        .chain(clauses.flat_map(|clause| [clause.keyword, frame_keyword(clause.kind)]))
}

pub(super) fn is_built_in(word: &str) -> bool {
    BUILT_INS.split(' ').any(|name| name == word)
}

impl Parser<'_, '_> {
    /// Returns whether the token `distance` places ahead is `keyword`, in a position that also
    /// allows a name.
    pub(super) fn is_ahead(&mut self, distance: usize, keyword: &str) -> bool {
        let token = self.tokens.peek(distance);
        if !token.is_in_any_case(keyword) {
            return false;
        }
        if token.kind == TokenKind::Punctuation || is_keyword(&token.text) {
            return token.text == keyword
                && !(keyword == "inverse" && self.is_named_inverse(distance));
        }
        // `range:` is a name if that prefix is declared.
        match keyword.ends_with(':') {
            true => self.names.resolve(Name::Word(&token.text), Kinds::NONE).is_err(),
            false => !self.names.is_declared(&token.text),
        }
    }

    /// Returns whether the word `inverse` is the name of a property in a document, which it is if
    /// no other property follows.
    fn is_named_inverse(&mut self, distance: usize) -> bool {
        let next = self.tokens.peek(distance + 1).clone();
        let is_last = match next.kind {
            TokenKind::Word => next.text == "o" || is_heading(&next.text),
            TokenKind::Punctuation => !next.is("("),
            other => other == TokenKind::End,
        };
        self.names.is_document()
            && (is_last || self.is_quantifier_ahead(distance + 1))
            && self.names.is_declared("inverse")
    }

    /// Returns whether `word` can be a name without quotes. The OWL API writes names such as
    /// `value` and `Range` into documents that way.
    pub(super) fn may_be_name(&self, word: &str) -> bool {
        !is_keyword(word)
            || (self.names.is_document()
                && !is_heading(word)
                && !matches!(word, "and" | "or" | "not"))
    }

    pub(super) fn at_any(&mut self, keywords: &[&str]) -> bool {
        keywords.iter().any(|keyword| self.is_ahead(0, keyword))
    }

    /// Consumes `keyword` if it comes next, in a position that also allows a name.
    pub fn eat(&mut self, keyword: &'static str) -> bool {
        self.tokens.offer(keyword);
        let found = self.is_ahead(0, keyword);
        if found {
            self.tokens.advance();
        }
        found
    }

    /// Like [`Self::eat`], for an extension of the syntax, which completion does not offer.
    pub(super) fn eat_extension(&mut self, keyword: &'static str) -> bool {
        !self.tokens.at_end() && self.eat(keyword)
    }

    /// Returns whether a frame or a clause opens here, or the text ends.
    pub fn at_heading_or_end(&mut self) -> bool {
        self.tokens.at_end()
            || (self.tokens.current().text.ends_with(':')
                && headings().any(|heading| self.is_ahead(0, heading)))
    }
}
