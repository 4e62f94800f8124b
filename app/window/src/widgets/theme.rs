//! Every colour, size and font of the window.

use std::sync::Arc;

use egui::{
    Color32, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, FontTweak, Margin,
    Shadow, Stroke, TextStyle, Theme, Vec2, epaint::text::VariationCoords, vec2,
};
use roost_model::EntityKind;

pub const WINDOW: Vec2 = vec2(1360.0, 860.0);
pub const SMALLEST_WINDOW: Vec2 = vec2(900.0, 600.0);

pub const TIGHT: f32 = 4.0;
pub const GAP: f32 = 8.0;
pub const WIDE: f32 = 16.0;
pub const ROW: f32 = 24.0;
pub const CONTROL: f32 = 28.0;
pub const BAR: f32 = 34.0;
pub const CARD: f32 = 60.0;
pub const INDENT: f32 = 14.0;
pub const GLYPH: f32 = 5.0;
pub const RADIUS: u8 = 5;
pub const HAIRLINE: f32 = 1.0;
pub const STROKE: f32 = 2.0;

/// The opacity of content that is out of date.
pub const STALE: f32 = 0.4;
/// The opacity of the glyphs of imported and deprecated entities.
pub const FAINT: f32 = 0.5;
pub const VEIL: f32 = 0.12;

pub const NARROW_FIELD: f32 = 130.0;
pub const FIELD: f32 = 260.0;
pub const PROPERTY_COLUMN: f32 = 170.0;
pub const POPUP: f32 = 440.0;
pub const DIALOG: f32 = 620.0;
pub const WIDE_DIALOG: f32 = 840.0;
pub const DIALOG_LIST: f32 = 240.0;
pub const START_PAGE: f32 = 760.0;

pub const SMALL: f32 = 11.5;
const CODE: f32 = 12.5;
pub const BODY: f32 = 13.5;
pub const LINE: f32 = 18.0;
pub const ICON: f32 = 15.0;
pub const HEADING: f32 = 20.0;
pub const TITLE: f32 = 34.0;

pub struct Palette {
    /// The background of the views.
    pub surface: Color32,
    /// The background of the bars.
    pub chrome: Color32,
    /// The background of menus and dialogs.
    pub raised: Color32,
    pub hover: Color32,
    pub selected: Color32,
    /// The background of inferred statements.
    pub inferred: Color32,
    pub border: Color32,
    pub text: Color32,
    pub muted: Color32,
    pub accent: Color32,
    pub on_accent: Color32,
    pub keyword: Color32,
    pub literal: Color32,
    /// The colour of links to properties. Other links have the accent colour.
    pub property: Color32,
    pub good: Color32,
    pub warning: Color32,
    pub error: Color32,
    pub backdrop: Color32,
    /// The colours of the entity kinds, in the order of [`EntityKind::ALL`].
    kinds: [Color32; 6],
}

const fn rgb(hex: u32) -> Color32 {
    let [_, red, green, blue] = hex.to_be_bytes();
    Color32::from_rgb(red, green, blue)
}

const LIGHT: Palette = Palette {
    surface: rgb(0xffffff),
    chrome: rgb(0xf4f4f2),
    raised: rgb(0xffffff),
    hover: rgb(0xeeeeec),
    selected: rgb(0xdde8fb),
    inferred: rgb(0xfdf7e2),
    border: rgb(0xdcdcd8),
    text: rgb(0x1f2328),
    muted: rgb(0x686d75),
    accent: rgb(0x2563d0),
    on_accent: rgb(0xffffff),
    keyword: rgb(0x9a36b0),
    literal: rgb(0x17753c),
    property: rgb(0x0b7285),
    good: rgb(0x1a7f37),
    warning: rgb(0x9a6200),
    error: rgb(0xc8302f),
    backdrop: Color32::from_black_alpha(70),
    kinds: [
        rgb(0xd99a1a),
        rgb(0x2f7de1),
        rgb(0x23a05a),
        rgb(0xd9703a),
        rgb(0xc7445e),
        rgb(0x8b5cd6),
    ],
};

const DARK: Palette = Palette {
    surface: rgb(0x1b1d21),
    chrome: rgb(0x141518),
    raised: rgb(0x24272c),
    hover: rgb(0x2d3037),
    selected: rgb(0x253a5e),
    inferred: rgb(0x2b2a21),
    border: rgb(0x363a42),
    text: rgb(0xe2e4e8),
    muted: rgb(0x969ca6),
    accent: rgb(0x72a7ff),
    on_accent: rgb(0x0d1626),
    keyword: rgb(0xd392e8),
    literal: rgb(0x84cf9a),
    property: rgb(0x63cdd6),
    good: rgb(0x63c482),
    warning: rgb(0xe3b35a),
    error: rgb(0xf4837c),
    backdrop: Color32::from_black_alpha(130),
    kinds: [
        rgb(0xe9b13f),
        rgb(0x5c9df2),
        rgb(0x4cc282),
        rgb(0xec8f5c),
        rgb(0xe56f87),
        rgb(0xae88ec),
    ],
};

impl Palette {
    pub fn kind(&self, kind: Option<EntityKind>) -> Color32 {
        kind.map_or(self.muted, |kind| self.kinds[kind as usize])
    }

    pub fn line(&self) -> Stroke {
        Stroke::new(HAIRLINE, self.border)
    }
}

pub fn colours(ui: &egui::Ui) -> &'static Palette {
    palette(ui.ctx())
}

pub fn palette(context: &egui::Context) -> &'static Palette {
    if context.theme() == Theme::Dark { &DARK } else { &LIGHT }
}

pub fn regular(size: f32) -> FontId {
    FontId::proportional(size)
}

pub fn strong(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("strong".into()))
}

pub fn code() -> FontId {
    FontId::monospace(CODE)
}

pub fn icons(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("icons".into()))
}

pub fn margin(horizontal: f32, vertical: f32) -> Margin {
    Margin::symmetric(horizontal as i8, vertical as i8)
}

pub fn install(context: &egui::Context) {
    context.set_fonts(fonts());
    // Roost's own commands do the zooming, so that the zoom is saved.
    context.options_mut(|it| it.zoom_with_keyboard = false);
    context.style_mut_of(Theme::Light, |style| apply(style, &LIGHT));
    context.style_mut_of(Theme::Dark, |style| apply(style, &DARK));
}

fn fonts() -> FontDefinitions {
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts.families.get(&FontFamily::Proportional).cloned().unwrap_or_default();
    let inter = |weight: f32| {
        let tweak =
            FontTweak { coords: VariationCoords::new([(b"wght", weight)]), ..Default::default() };
        FontData::from_static(damascene_fonts_inter::INTER_VARIABLE).tweak(tweak)
    };
    for (name, font, data) in [
        ("regular", regular(BODY), inter(400.0)),
        ("strong", strong(BODY), inter(600.0)),
        ("icons", icons(BODY), FontData::from_static(lucide_icons::LUCIDE_FONT_BYTES)),
    ] {
        fonts.font_data.insert(name.to_owned(), Arc::new(data));
        fonts.families.insert(font.family, [vec![name.to_owned()], fallbacks.clone()].concat());
    }
    fonts
}

fn apply(style: &mut egui::Style, palette: &Palette) {
    style.text_styles = [
        (TextStyle::Small, regular(SMALL)),
        (TextStyle::Body, regular(BODY)),
        (TextStyle::Button, regular(BODY)),
        (TextStyle::Heading, strong(HEADING)),
        (TextStyle::Monospace, FontId::monospace(SMALL)),
    ]
    .into();
    style.interaction.selectable_labels = false;
    style.interaction.tooltip_delay = 0.4;

    let spacing = &mut style.spacing;
    spacing.item_spacing = vec2(GAP, TIGHT);
    spacing.button_padding = vec2(GAP, TIGHT);
    spacing.interact_size.y = ROW;
    spacing.icon_width = ICON;
    spacing.icon_width_inner = 0.6 * ICON;
    spacing.icon_spacing = 1.5 * TIGHT;
    spacing.menu_margin = margin(TIGHT, TIGHT);
    spacing.tooltip_width = POPUP;
    spacing.scroll.active_handle_opacity = 0.25;
    spacing.scroll.interact_handle_opacity = 0.45;
    spacing.scroll.active_background_opacity = 0.0;
    spacing.scroll.floating_width = TIGHT;
    spacing.scroll.handle_min_length = CONTROL;

    let visuals = &mut style.visuals;
    visuals.panel_fill = palette.surface;
    visuals.window_fill = palette.raised;
    visuals.window_stroke = palette.line();
    visuals.window_corner_radius = CornerRadius::same(2 * RADIUS);
    visuals.menu_corner_radius = CornerRadius::same(RADIUS + 2);
    visuals.popup_shadow =
        Shadow { offset: [0, 4], blur: 16, spread: 0, color: Color32::from_black_alpha(40) };
    visuals.extreme_bg_color = palette.surface;
    visuals.weak_text_color = Some(palette.muted);
    visuals.hyperlink_color = palette.accent;
    visuals.selection.bg_fill = palette.selected;
    visuals.selection.stroke = Stroke::new(HAIRLINE, palette.accent);
    visuals.text_cursor.stroke.color = palette.text;
    // A blinking cursor would keep an idle window drawing.
    visuals.text_cursor.blink = false;
    let widgets = &mut visuals.widgets;
    for (widget, fill) in [
        (&mut widgets.noninteractive, palette.surface),
        (&mut widgets.inactive, palette.raised),
        (&mut widgets.hovered, palette.hover),
        (&mut widgets.active, palette.selected),
        (&mut widgets.open, palette.hover),
    ] {
        widget.bg_fill = fill;
        widget.weak_bg_fill = fill;
        widget.bg_stroke = palette.line();
        widget.fg_stroke = Stroke::new(HAIRLINE, palette.text);
        widget.corner_radius = CornerRadius::same(RADIUS);
        widget.expansion = 0.0;
    }
    // An empty box or radio button must stand out from a dialog.
    widgets.inactive.bg_fill = palette.border;
}

/// Returns the window's icon: three classes of a hierarchy, on a rounded square.
pub fn window_icon() -> egui::IconData {
    const SIDE: u32 = 64;
    let nodes = [vec2(32.0, 18.0), vec2(18.0, 45.0), vec2(46.0, 45.0)];
    let coverage = |distance: f32| (0.5 - distance).clamp(0.0, 1.0);
    let pixel = |index: u32| {
        let at = vec2((index % SIDE) as f32 + 0.5, (index / SIDE) as f32 + 0.5);
        let to_edge = |end: Vec2| {
            let along = end - nodes[0];
            let from = at - nodes[0];
            (from - along * (from.dot(along) / along.length_sq()).clamp(0.0, 1.0)).length() - 1.5
        };
        let to_figure = nodes.map(|node| ((at - node).length() - 8.0).min(to_edge(node)));
        let to_square =
            ((at - Vec2::splat(32.0)).abs() - Vec2::splat(18.0)).max(Vec2::ZERO).length() - 13.0;
        let figure = coverage(to_figure.into_iter().fold(f32::MAX, f32::min));
        let [red, green, blue, _] = DARK.selected.lerp_to_gamma(DARK.kinds[0], figure).to_array();
        [red, green, blue, (255.0 * coverage(to_square)) as u8]
    };
    egui::IconData { rgba: (0..SIDE * SIDE).flat_map(pixel).collect(), width: SIDE, height: SIDE }
}
