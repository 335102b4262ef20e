"""A chase, or one frame of it, as the bytes of a file."""

from explorer.files.exports.html import chase_html
from explorer.files.exports.pictures import chase_gif, frame_png, frame_svg
from explorer.files.exports.saving import chase_mat, chase_npz

__all__ = ["chase_gif", "chase_html", "chase_mat", "chase_npz", "frame_png", "frame_svg"]
