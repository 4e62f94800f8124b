//! The views as tiles that can be moved, split and closed.

use egui::{Color32, Stroke, Ui, Visuals, WidgetText};
use egui_tiles::{TabState, Tile, TileId, Tiles, UiResponse};

use crate::{
    context::{layout::Layout, pane::Pane},
    widgets::{
        controls::{empty_state, icon_button_at},
        theme::{self, Palette, colours},
    },
};

pub fn show(layout: &mut Layout, ui: &mut Ui, show_pane: &mut dyn FnMut(&mut Ui, Pane)) {
    if !layout.0.tiles.tiles().any(Tile::is_pane) {
        return empty_state(ui, "All views are closed", "Open them again from the Go menu.");
    }
    let mut behaviour = Behaviour { show_pane, palette: colours(ui), closed: None };
    layout.0.ui(&mut behaviour, ui);
    if let Some(tile) = behaviour.closed {
        layout.0.remove_recursively(tile);
    }
}

struct Behaviour<'a> {
    show_pane: &'a mut dyn FnMut(&mut Ui, Pane),
    palette: &'static Palette,
    closed: Option<TileId>,
}

impl egui_tiles::Behavior<Pane> for Behaviour<'_> {
    fn pane_ui(&mut self, ui: &mut Ui, _: TileId, pane: &mut Pane) -> UiResponse {
        ui.shrink_clip_rect(ui.max_rect());
        (self.show_pane)(ui, *pane);
        UiResponse::None
    }

    fn tab_title_for_pane(&mut self, pane: &Pane) -> WidgetText {
        pane.title().into()
    }

    /// A split tab is named after the views in it.
    fn tab_title_for_tile(&mut self, tiles: &Tiles<Pane>, tile: TileId) -> WidgetText {
        match tiles.get(tile) {
            Some(Tile::Container(container)) => {
                let titles = container
                    .children()
                    .map(|child| self.tab_title_for_tile(tiles, *child).text().to_owned());
                titles.collect::<Vec<_>>().join(" + ").into()
            }
            _ => tiles.get_pane(&tile).map_or("", |pane| pane.title()).into(),
        }
    }

    fn tab_ui(
        &mut self,
        tiles: &mut Tiles<Pane>,
        ui: &mut Ui,
        id: egui::Id,
        tile: TileId,
        state: &TabState,
    ) -> egui::Response {
        let title = self.tab_title_for_tile(tiles, tile).text().to_owned();
        let colour = if state.active { self.palette.text } else { self.palette.muted };
        let text = ui.painter().layout_no_wrap(title.clone(), theme::regular(theme::BODY), colour);
        let padding = theme::GAP;
        let (_, rect) = ui.allocate_space(egui::vec2(text.size().x + 2.0 * padding, theme::BAR));
        let response = ui.interact(rect, id, egui::Sense::click_and_drag());
        response.widget_info(|| {
            egui::WidgetInfo::selected(egui::Role::Tab, true, state.active, &title)
        });
        if !state.is_being_dragged {
            if response.hovered() || response.has_focus() {
                ui.painter().rect_filled(
                    rect.shrink(theme::TIGHT),
                    theme::RADIUS,
                    self.palette.hover,
                );
            }
            if state.active {
                let underline = Stroke::new(theme::STROKE, self.palette.accent);
                ui.painter().hline(
                    rect.shrink(theme::TIGHT).x_range(),
                    rect.bottom() - theme::HAIRLINE,
                    underline,
                );
            }
            ui.painter().galley(rect.center() - text.size() / 2.0, text, colour);
        }
        response
    }

    fn top_bar_right_ui(
        &mut self,
        tiles: &Tiles<Pane>,
        ui: &mut Ui,
        _: TileId,
        tabs: &egui_tiles::Tabs,
        _: &mut f32,
    ) {
        let Some((tile, pane)) = tabs.active.and_then(|tile| Some((tile, tiles.get_pane(&tile)?)))
        else {
            return;
        };
        let is_hovered = ui.rect_contains_pointer(ui.max_rect());
        let (_, rect) = ui.allocate_space(egui::Vec2::splat(theme::ROW));
        let name = format!("Close the {} view", pane.title());
        if icon_button_at(ui, rect, lucide_icons::Icon::X, &name, is_hovered).clicked() {
            self.closed = Some(tile);
        }
    }

    fn simplification_options(&self) -> egui_tiles::SimplificationOptions {
        egui_tiles::SimplificationOptions { all_panes_must_have_tabs: true, ..Default::default() }
    }

    fn tab_bar_height(&self, _: &egui::Style) -> f32 {
        theme::BAR
    }

    fn tab_bar_color(&self, _: &Visuals) -> Color32 {
        self.palette.chrome
    }

    fn tab_bar_hline_stroke(&self, _: &Visuals) -> Stroke {
        self.palette.line()
    }

    fn gap_width(&self, _: &egui::Style) -> f32 {
        theme::HAIRLINE
    }

    fn min_size(&self) -> f32 {
        theme::NARROW_FIELD
    }

    fn resize_stroke(&self, _: &egui::Style, state: egui_tiles::ResizeState) -> Stroke {
        match state {
            egui_tiles::ResizeState::Idle => self.palette.line(),
            _ => Stroke::new(theme::STROKE, self.palette.accent),
        }
    }
}
