//! Locates the syntax error in a query that `spargebra` has rejected.
//!
//! `spargebra` reports the furthest position that any alternative has reached, which may be well
//! past the error.

use roost_model::{Prefixes, syntax::SyntaxError};

use super::{Token, TokenKind};

pub(super) const QUERIES: [&str; 4] = ["SELECT", "CONSTRUCT", "ASK", "DESCRIBE"];

/// The grammar of SPARQL. Each rule has a name, a title for messages, and a body. With an empty
/// title, a message lists the rule's first tokens. With a space as the title, a message does not
/// mention the rule.
///
/// `|` separates alternatives, and the first one that consumes a token is chosen. A name in lower
/// case is a rule or a kind of token. A following `?` makes a symbol optional, and `*` repeats it.
/// `'` quotes a punctuation mark.
#[rustfmt::skip]
const GRAMMAR: &[(&str, &str, &str)] = &[
    ("request", "", "declaration* body end"),
    ("declaration", " ", "PREFIX prefix iri | BASE iri"),
    ("body", "SELECT, CONSTRUCT, ASK, DESCRIBE or an update", "select | CONSTRUCT construction | ASK source* where modifiers \
        | DESCRIBE resources source* where? modifiers | update further*"),
    ("select", "", "SELECT reduction? projection source* where modifiers"),
    ("reduction", "", "DISTINCT | REDUCED"),
    ("projection", "", "'* | column column*"),
    ("column", "", "variable | '( expression AS variable ')"),
    ("construction", "", "template source* where modifiers | source* WHERE template modifiers"),
    ("resources", "", "'* | resource resource*"),
    ("resource", "", "variable | iri"),
    ("source", "", "FROM NAMED? iri"),
    ("where", "", "WHERE? group"),
    ("modifiers", "", "grouping? having? order? slice? slice? values?"),
    ("grouping", "", "GROUP BY key key*"),
    ("key", "a variable or an expression", "variable | '( expression alias? ') | call"),
    ("alias", "", "AS variable"),
    ("having", "", "HAVING constraint constraint*"),
    ("order", "", "ORDER BY ordering ordering*"),
    ("ordering", "a variable or an expression", "ASC bracketed | DESC bracketed | variable | constraint"),
    ("slice", "", "LIMIT number | OFFSET number"),
    ("values", "", "VALUES data"),
    ("data", "", "variable '{ datum* '} | '( variable* ') '{ row* '}"),
    ("row", "", "'( datum* ')"),
    ("datum", "", "iri | literal | UNDEF"),
    ("further", "", "'; declaration* update?"),
    ("update", "an update", "INSERT insertion | DELETE deletion | WITH iri modification | LOAD SILENT? iri into? \
        | CLEAR SILENT? target | DROP SILENT? target | CREATE SILENT? GRAPH iri | ADD transfer | MOVE transfer | COPY transfer"),
    ("insertion", "", "DATA quads | quads using* WHERE group"),
    ("deletion", "", "DATA quads | WHERE quads | quads inserted? using* WHERE group"),
    ("modification", "", "inserted using* WHERE group | DELETE quads inserted? using* WHERE group"),
    ("inserted", "", "INSERT quads"),
    ("using", "", "USING NAMED? iri"),
    ("into", "", "INTO GRAPH iri"),
    ("target", "", "GRAPH iri | DEFAULT | NAMED | ALL"),
    ("transfer", "", "SILENT? graph TO graph"),
    ("graph", "", "DEFAULT | GRAPH? iri"),
    ("quads", "", "'{ triples? ingraph* '}"),
    ("ingraph", "", "GRAPH resource template '.? triples?"),
    ("template", "", "'{ triples? '}"),
    ("group", "", "'{ content"),
    ("content", "", "select '} | triples? closing"),
    ("closing", "", "'} | others others* '}"),
    ("others", "a keyword such as FILTER", "other '.? triples?"),
    ("other", "", "group union* | OPTIONAL group | MINUS group | GRAPH resource group | SERVICE SILENT? resource group \
        | FILTER constraint | BIND '( expression AS variable ') | values"),
    ("union", "", "UNION group"),
    ("triples", "a triple", "triple moretriples*"),
    ("moretriples", "", "'. triple?"),
    ("triple", "", "variable properties | iri properties | literal properties | nested properties?"),
    ("properties", "", "property moreproperties*"),
    ("moreproperties", "", "'; property?"),
    ("property", "a predicate", "variable objects | path objects"),
    ("objects", "", "term moreobjects*"),
    ("moreobjects", "", "', term"),
    ("term", "a variable, an IRI or a literal", "variable | iri | literal | nested"),
    ("nested", "", "'[ properties? '] | '( term* ')"),
    ("path", "", "step morepath*"),
    ("morepath", " ", "'/ step | '| step"),
    ("step", "an IRI", "'^? '!? link repetition?"),
    ("link", "an IRI", "iri | A | '^ link | '( path? ')"),
    ("repetition", " ", "'* | '+ | '?"),
    ("literal", "a literal", "string qualifier? | number | '- number | '+ number | TRUE | FALSE"),
    ("qualifier", " ", "language | '^^ iri"),
    ("constraint", "an expression in brackets", "bracketed | call"),
    ("bracketed", "", "'( expression ')"),
    ("expression", "", "operand operation*"),
    ("operation", "an operator", "operator operand | IN arguments | NOT IN arguments"),
    ("operator", "", "'|| | '&& | '= | '!= | '< | '> | '<= | '>= | '+ | '- | '* | '/"),
    ("operand", "an expression", "'! operand | '- operand | '+ operand | variable | literal | bracketed | iri arguments? | call"),
    ("call", "", "NOT EXISTS group | EXISTS group | function arguments | iri arguments"),
    ("arguments", "", "'( DISTINCT? list? separator? ')"),
    ("list", "an expression", "'* | expression morelist*"),
    ("morelist", "", "', expression"),
    ("separator", " ", "'; SEPARATOR '= string"),
];

const FUNCTIONS: &str = "COUNT SUM MIN MAX AVG SAMPLE GROUP_CONCAT STR LANG LANGMATCHES DATATYPE BOUND IRI URI BNODE RAND \
    ABS CEIL FLOOR ROUND CONCAT SUBSTR STRLEN REPLACE UCASE LCASE ENCODE_FOR_URI CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER \
    YEAR MONTH DAY HOURS MINUTES SECONDS TIMEZONE TZ NOW UUID STRUUID MD5 SHA1 SHA256 SHA384 SHA512 COALESCE IF STRLANG STRDT \
    sameTerm isIRI isURI isBlank isLiteral isNumeric REGEX";

/// Returns the keywords of the grammar and the names of its functions, some of them twice.
pub fn sparql_keywords() -> impl Iterator<Item = &'static str> {
    let words = GRAMMAR
        .iter()
        .flat_map(|&(_, _, body)| body.split_whitespace())
        .map(|word| word.trim_end_matches('?'));
    words
        .filter(|word| word.starts_with(char::is_uppercase) && *word != "A")
        .chain(FUNCTIONS.split_whitespace())
        .chain(["a"])
}

/// The error for a rule that has failed after it has consumed a token.
struct Mismatch;

struct Recogniser<'a> {
    rest: &'a [Token<'a>],
    /// The symbols that have been tried at the next token.
    expected: Vec<String>,
}

impl Recogniser<'_> {
    /// Consumes `symbol` if it comes next, and returns whether it did. `Ok(false)` means that
    /// nothing was consumed.
    fn symbol(&mut self, symbol: &str) -> Result<bool, Mismatch> {
        let Some((_, title, rule)) = GRAMMAR.iter().find(|&&(name, _, _)| name == symbol) else {
            return Ok(self.token(symbol));
        };
        let before = self.rest.len();
        let tried = self.expected.len();
        for alternative in rule.split(" | ") {
            match self.sequence(alternative)? {
                true => return Ok(true),
                false if self.rest.len() < before => return Err(Mismatch),
                false => {}
            }
        }
        if !title.is_empty() {
            self.expected.truncate(tried);
            self.expected.extend((*title != " ").then(|| (*title).to_owned()));
        }
        Ok(false)
    }

    fn sequence(&mut self, symbols: &str) -> Result<bool, Mismatch> {
        for symbol in symbols.split_whitespace() {
            match symbol.split_at(symbol.len() - 1) {
                (inner, "*") if inner != "'" => while self.symbol(inner)? {},
                (inner, "?") if inner != "'" => _ = self.symbol(inner)?,
                _ if !self.symbol(symbol)? => return Ok(false),
                _ => {}
            }
        }
        Ok(true)
    }

    fn token(&mut self, symbol: &str) -> bool {
        let next = self.rest.first();
        let is = |kind| next.is_some_and(|it| it.kind == kind);
        let is_name = is(TokenKind::Word) && next.is_some_and(|token| token.text.contains(':'));
        let (is_there, title) = match symbol {
            "end" => (next.is_none(), "the end"),
            "variable" => (is(TokenKind::Variable), "a variable"),
            "iri" => (is(TokenKind::Iri) || is_name, "an IRI"),
            "prefix" => (
                is_name && next.is_some_and(|token| token.text.ends_with(':')),
                "a name that ends in a colon",
            ),
            "number" => (is(TokenKind::Number), "a number"),
            "string" => (is(TokenKind::String), "a string"),
            "language" => (is(TokenKind::Language), "a language tag"),
            "function" => (
                FUNCTIONS
                    .split_whitespace()
                    .any(|function| next.is_some_and(|token| token.is(function))),
                "a function",
            ),
            _ => (next.is_some_and(|token| token.is(symbol.trim_start_matches('\''))), symbol),
        };
        if is_there {
            (self.rest, self.expected) = (self.rest.get(1..).unwrap_or_default(), Vec::new());
        } else {
            self.expected.push(
                title.strip_prefix('\'').map_or(title.to_owned(), |mark| format!("`{mark}`")),
            );
        }
        is_there
    }
}

/// Returns the first syntax error, or `None` if the query follows the grammar and breaks another
/// rule of SPARQL.
pub(super) fn diagnose(
    text: &str,
    tokens: &[Token],
    prefixes: &Prefixes,
    has_base: bool,
) -> Option<SyntaxError> {
    let mut recogniser = Recogniser { rest: tokens, expected: Vec::new() };
    let is_whole = matches!(recogniser.symbol("request"), Ok(true));
    let Recogniser { rest, expected } = recogniser;
    let declared: Vec<_> = tokens
        .windows(2)
        .filter(|pair| pair[0].is("PREFIX"))
        .map(|pair| pair[1].text.trim_end_matches(':'))
        .collect();
    let flaw = |token: &Token| match (token.kind, token.text.split_once(':')) {
        (TokenKind::Word, Some((prefix, _)))
            if prefix != "_" && !declared.contains(&prefix) && prefixes.get(prefix).is_none() =>
        {
            Some(format!("the prefix `{prefix}:` is not declared"))
        }
        (TokenKind::Iri, _) => match oxiri::IriRef::parse(&token.text[1..token.text.len() - 1]) {
            Ok(iri) => (!iri.is_absolute() && !has_base)
                .then(|| "this IRI is relative, and there is no BASE".to_owned()),
            Err(cause) => Some(format!("this is not a valid IRI: {cause}")),
        },
        (TokenKind::String, _) => {
            let escaped = token.text.replace("\\\\", "");
            let is_known =
                |escape: &str| escape.starts_with(['t', 'b', 'n', 'r', 'f', '"', '\'', 'u', 'U']);
            escaped
                .split('\\')
                .skip(1)
                .any(|escape| !is_known(escape))
                .then(|| "a backslash in a string must be written twice".to_owned())
        }
        _ => None,
    };
    let taken = &tokens[..tokens.len() - rest.len()];
    if let Some(error) =
        taken.iter().find_map(|token| Some(SyntaxError::at(text, token.span.clone(), flaw(token)?)))
    {
        return Some(error);
    }
    let mut listed = Vec::new();
    expected
        .into_iter()
        .for_each(|title| listed.extend((!listed.contains(&title)).then_some(title)));
    let last = listed.pop().filter(|_| !is_whole)?;
    Some(super::lexer::unexpected(
        text,
        rest.first(),
        &if listed.is_empty() { last } else { format!("{} or {last}", listed.join(", ")) },
    ))
}
