//! Backslash escapes in the strings of Turtle and of the query languages.

/// Replaces each escape with its character. Returns `None` if an escape is incomplete or names no
/// character.
pub fn unescaped(mut rest: &str) -> Option<String> {
    let mut text = String::new();
    while let Some((plain, escape)) = rest.split_once('\\') {
        let letter = escape.chars().next()?;
        let digits = escape.get(
            1..=match letter {
                'u' => 4,
                'U' => 8,
                _ => 0,
            },
        )?;
        text.push_str(plain);
        text.push(match letter {
            'u' | 'U' => char::from_u32(u32::from_str_radix(digits, 16).ok()?)?,
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'b' => '\u{8}',
            'f' => '\u{c}',
            other => other,
        });
        rest = &escape[1 + digits.len()..];
    }
    Some(text + rest)
}

#[test]
fn every_escape_is_read() {
    assert_eq!(unescaped(r#"\U0000006D\u006F\b\f\n\"\\"#).unwrap(), "mo\u{8}\u{c}\n\"\\");
    assert_eq!(unescaped(r"\u6F"), None);
}
