package ontology;

import java.util.Locale;

/** A reader for one line of N-Triples or of the program. */
final class Line {
    private final String text;
    private int at;

    Line(String text) {
        this.text = text;
    }

    boolean sees(String start) {
        while (at < text.length() && Character.isWhitespace(text.charAt(at))) {
            at++;
        }
        return text.startsWith(start, at);
    }

    boolean skip(String start) {
        boolean isThere = sees(start);
        at += isThere ? start.length() : 0;
        return isThere;
    }

    boolean isOver() {
        return sees("#") || at == text.length();
    }

    String word() {
        sees("");
        int start = at;
        while (at < text.length() && " \t<\"#".indexOf(text.charAt(at)) < 0) {
            at++;
        }
        while (at > start && text.charAt(at - 1) == '.') {
            at--;
        }
        if (at == start) {
            throw new IllegalArgumentException("a name is missing");
        }
        return text.substring(start, at);
    }

    int number() {
        return skip("*") ? Integer.MAX_VALUE : (int) Math.min(Long.parseLong(word()), Integer.MAX_VALUE);
    }

    Value value() {
        if (skip("<")) {
            return Value.iri(unescape('>'));
        } else if (skip("_:")) {
            return new Value(Value.Sort.BLANK, word(), "");
        } else if (!skip("\"")) {
            throw new IllegalArgumentException("an IRI, a blank node or a literal is expected");
        }
        String lexical = unescape('"');
        if (skip("^^<")) {
            return new Value(Value.Sort.TYPED, lexical, unescape('>'));
        }
        return skip("@") ? new Value(Value.Sort.TAGGED, lexical, word().toLowerCase(Locale.ROOT)) : Value.of(lexical, "string");
    }

    private char next() {
        if (at == text.length()) {
            throw new IllegalArgumentException("a term is not closed");
        }
        return text.charAt(at++);
    }

    private String unescape(char end) {
        StringBuilder out = new StringBuilder();
        for (char letter = next(); letter != end; letter = next()) {
            out.appendCodePoint(letter == '\\' ? escape(next()) : letter);
        }
        return out.toString();
    }

    private int escape(char letter) {
        int known = "tbnrf\"'\\".indexOf(letter);
        if (known >= 0) {
            return "\t\b\n\r\f\"'\\".charAt(known);
        } else if (letter != 'u' && letter != 'U') {
            throw new IllegalArgumentException("an escape is unknown");
        }
        long code = 0;
        for (int left = letter == 'u' ? 4 : 8; left > 0; left--) {
            int digit = Character.digit(next(), 16);
            code = 16 * code + digit;
            if (digit < 0 || code > Character.MAX_CODE_POINT) {
                throw new IllegalArgumentException("an escape names no character");
            }
        }
        return (int) code;
    }
}
