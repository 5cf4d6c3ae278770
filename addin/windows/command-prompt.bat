@echo off
rem Double-click for a window in which the octocalc command works.
if not defined OCTOCALC_HOME set "OCTOCALC_HOME=%LOCALAPPDATA%"
set "PATH=%OCTOCALC_HOME%\octocalc-python\Scripts;%PATH%"
cd /d "%USERPROFILE%"
cmd /k octocalc --help
