"""report.html: one file that opens offline. `page` has its templates, style and scripts."""
