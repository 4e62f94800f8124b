//! Which panes are open, and how they are split and stacked. The settings store this.

use egui_tiles::{Container, Linear, LinearDir, Tile, TileId, Tiles, Tree};
use serde::{Deserialize, Serialize};

use super::pane::Pane;

#[derive(Clone, Serialize, Deserialize)]
pub struct Layout(pub Tree<Pane>);

impl Default for Layout {
    fn default() -> Self {
        let mut tiles = Tiles::default();
        let [trees, lists, info, usage] = Pane::STACKS.map(|stack| {
            let panes = stack.iter().map(|pane| tiles.insert_pane(*pane)).collect();
            tiles.insert_tab_tile(panes)
        });
        let side =
            tiles.insert_container(Linear::new_binary(LinearDir::Vertical, [usage, lists], 0.6));
        let mut columns = Linear::new(LinearDir::Horizontal, vec![trees, info, side]);
        for (column, share) in [(trees, 0.74), (info, 1.3), (side, 0.96)] {
            columns.shares.set_share(column, share);
        }
        let root = tiles.insert_container(columns);
        Self(Tree::new(egui::Id::unique("views"), root, tiles))
    }
}

impl Layout {
    /// Makes a pane the active tab of its stack. Does nothing if the pane is closed.
    pub fn bring_forward(&mut self, pane: Pane) {
        self.0.make_active(|_, tile| matches!(tile, Tile::Pane(own) if *own == pane));
    }

    /// Brings a tree forward only if some tree is visible, so as not to cover a list that the user
    /// is clicking in.
    pub fn bring_forward_among_trees(&mut self, tree: Pane) {
        let is_tree =
            |id| self.0.tiles.get_pane(&id).is_some_and(|pane| Pane::STACKS[0].contains(pane));
        if self.0.active_tiles().into_iter().any(is_tree) {
            self.bring_forward(tree);
        }
    }

    /// Returns whether `pane` is visible, and opening `other` would cover it.
    pub fn is_in_front_of(&self, pane: Pane, other: Pane) -> bool {
        let [own, other] = [pane, other].map(|it| self.0.tiles.find_pane(&it));
        let stack = |tile: Option<TileId>| self.0.tiles.parent_of(tile?);
        own.is_some_and(|tile| self.0.active_tiles().contains(&tile))
            && (other.is_none() || stack(own) == stack(other))
    }

    /// Opens a pane and brings it forward. A closed pane reopens beside one of its default
    /// neighbours, or else as a new column.
    pub fn open(&mut self, pane: Pane) {
        let tiles = &mut self.0.tiles;
        if tiles.find_pane(&pane).is_none() {
            let neighbours =
                Pane::STACKS.into_iter().filter(|stack| stack.contains(&pane)).flatten();
            let stack = neighbours
                .filter_map(|neighbour| tiles.parent_of(tiles.find_pane(neighbour)?))
                .next();
            let new = tiles.insert_pane(pane);
            match stack.and_then(|stack| tiles.get_mut(stack)) {
                Some(Tile::Container(container @ Container::Tabs(_))) => container.add_child(new),
                _ => {
                    self.0.root = Some(
                        tiles
                            .insert_horizontal_tile(self.0.root.into_iter().chain([new]).collect()),
                    )
                }
            }
        }
        self.bring_forward(pane);
    }
}
