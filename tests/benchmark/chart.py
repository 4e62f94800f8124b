"""Draws how many times as fast Roost is, as SVG."""

from html import escape

LABELS, BARS, ROW = 330, 340, 24


def chart(speeds: list[tuple[str, float]]) -> str:
    unit = BARS / max(speed for _, speed in speeds)
    width, height = LABELS + BARS + 60, ROW * (len(speeds) + 2)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"'
        ' font-family="sans-serif" font-size="13" fill="#222">',
        f'<rect width="{width}" height="{height}" fill="white"/>',
        f'<text x="{LABELS}" y="18">Times as fast. The white line marks equal speed.</text>',
    ]
    for row, (job, speed) in enumerate(speeds):
        top, length = 30 + ROW * row, speed * unit
        parts += [
            f'<text x="{LABELS - 8}" y="{top + 14}" text-anchor="end">{escape(job)}</text>',
            f'<rect x="{LABELS}" y="{top}" width="{length:.0f}" height="18" fill="#3b6ea5"/>',
            f'<text x="{LABELS + length + 6:.0f}" y="{top + 14}">{speed:.1f}</text>',
        ]
    parts.append(f'<path d="M{LABELS + unit:.0f} 28V{height}" stroke="white"/></svg>\n')
    return "\n".join(parts)
