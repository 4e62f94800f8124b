package ontology;

/** The interface that every class extends. */
public interface Resource {
    /** The class of everything. */
    Kind<Resource> KIND = new Kind<>("http://www.w3.org/2002/07/owl#Thing", Plain::new);

    /** Returns the database that contains the resource. */
    Database database();

    /** Returns the IRI or the blank node of the resource. */
    Value id();

    /** The object that stands for a resource, unless a factory creates another. */
    record Plain(Database database, Value id) implements Resource {}
}
