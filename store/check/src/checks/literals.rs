//! Texts that are no value of their datatype.

use roost_db::Stated;

use super::Inspector;
use crate::{
    fault::{Fault, Faults},
    survey::Survey,
};

#[derive(Default)]
pub struct IllTyped;

impl Inspector for IllTyped {
    fn statement(&mut self, survey: &Survey, stated: &Stated, faults: &mut Faults) {
        if !survey.is_here(stated) {
            return;
        }
        stated.statement.each_literal(&mut |literal| {
            if literal.is_ill_typed() {
                faults.note(|| {
                    Fault::at(&stated.statement, literal.type_error().unwrap_or_default())
                });
            }
        });
    }
}
