//! What figures 5 and 6 of Lee and Goodwin's "Ontology Management for Large-Scale Enterprise Systems"
//! do with JOBC: assert that John is a researcher, ask whether he is, and ask who is.

use roost_store::{Connection, Iri, Query, Result, Triple, Variable};

fn researchers() -> Result<Vec<Iri>> {
    let mut connection = Connection::connect(None)?;
    let john = connection.resource("John")?;
    let is_a = connection.resource("isA")?;
    let researcher = connection.resource("researcher")?;

    let statement = Triple::new(&john, &is_a, &researcher);
    let mut transaction = connection.transaction(None)?;
    transaction.assert([statement.clone()])?;
    transaction.commit("John is a researcher")?;
    println!(
        "Is John a researcher? {}",
        connection.query(&Query::matching([statement.clone()]))?.count() == 1
    );

    let who = Triple::new(Variable::new("?X"), &is_a, &researcher);
    connection
        .query(&Query::matching([statement, who]).inferred())?
        .map(|record| record?.get("X"))
        .collect()
}

fn main() -> Result<()> {
    researchers()?.iter().for_each(|it| println!("{} is a researcher.", it.local_name()));
    Ok(())
}

#[test]
fn john_is_found() -> Result<()> {
    assert_eq!(researchers()?, [Iri::new("urn:roost:memory#John")]);
    Ok(())
}
