package ontology;

/**
 * An argument of a fact: a resource or a literal.
 *
 * @param sort the sort of resource or literal
 * @param text the IRI, the label of the blank node, or the text of the literal
 * @param qualifier the IRI of the datatype, the language tag, or the empty string for a resource
 */
public record Value(Sort sort, String text, String qualifier) {
    static final String XSD = "http://www.w3.org/2001/XMLSchema#";

    /** The sorts of values. */
    public enum Sort { IRI, BLANK, TYPED, TAGGED }

    /** Returns the resource {@code iri}. */
    public static Value iri(String iri) {
        return new Value(Sort.IRI, iri, "");
    }

    /** Returns a literal of the XML Schema datatype that has the local name {@code datatype}. */
    public static Value of(Object value, String datatype) {
        String text = value.toString();
        if (value instanceof Double real) {
            text = Double.isFinite(real)
                ? java.math.BigDecimal.valueOf(real).stripTrailingZeros().toPlainString()
                : text.replace("Infinity", "INF");
        }
        return new Value(Sort.TYPED, text, XSD + datatype);
    }

    /** Returns whether the value is an IRI or a blank node. */
    public boolean isResource() {
        return sort == Sort.IRI || sort == Sort.BLANK;
    }

    String xsdType() {
        return sort == Sort.TYPED && qualifier.startsWith(XSD) ? qualifier.substring(XSD.length()) : "";
    }

    Boolean asBoolean() {
        return text.equals("true") || text.equals("1");
    }

    Long asLong() {
        try {
            return Long.valueOf(text);
        } catch (NumberFormatException malformed) {
            return null;
        }
    }

    Double asDouble() {
        try {
            return Double.valueOf(text.replace("INF", "Infinity"));
        } catch (NumberFormatException malformed) {
            return null;
        }
    }

    /** Returns the value in N-Triples syntax. */
    @Override
    public String toString() {
        String quoted = '"' + escaped("\"\\") + '"';
        return switch (sort) {
            case IRI -> '<' + escaped(" <>\"{}|^`\\") + '>';
            case BLANK -> "_:" + text;
            case TAGGED -> quoted + '@' + qualifier;
            case TYPED -> xsdType().equals("string") ? quoted : quoted + "^^" + iri(qualifier);
        };
    }

    private String escaped(String special) {
        StringBuilder out = new StringBuilder();
        for (char letter : text.toCharArray()) {
            boolean isSpecial = Character.isISOControl(letter) || special.indexOf(letter) >= 0;
            out.append(isSpecial ? String.format("\\u%04X", (int) letter) : letter);
        }
        return out.toString();
    }
}
