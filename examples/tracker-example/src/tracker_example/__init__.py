"""An example plugin for tracker."""
