@echo off
rem Double-click to remove the add-ins, and then the environment that install.bat made. Workbooks are not touched.
setlocal
if not defined OCTOCALC_HOME set "OCTOCALC_HOME=%LOCALAPPDATA%"
"%OCTOCALC_HOME%\octocalc-python\Scripts\python.exe" -I -m octocalc addin remove
if "%ERRORLEVEL%"=="0" rmdir /s /q "%OCTOCALC_HOME%\octocalc-python"
pause
