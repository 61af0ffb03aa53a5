"""The planner's workbench: a page in the browser on which a week is edited, checked and solved again."""
