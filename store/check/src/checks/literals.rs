//! Finds literals that are not valid for their datatype.

use roost_db::Stated;
use roost_model::prelude::*;

use crate::{
    finding::{Collector, Finding},
    inspector::{Context, Inspector},
};

#[derive(Default)]
pub struct IllTyped;

impl Inspector for IllTyped {
    fn statement(&mut self, context: &Context, stated: &Stated, findings: &mut Collector) {
        if !context.is_here(stated) {
            return;
        }
        stated.statement.each_literal(&mut |literal| {
            if literal.is_ill_typed() {
                findings.add(|| {
                    Finding::at(&stated.statement, literal.type_error().unwrap_or_default())
                });
            }
        });
    }
}
