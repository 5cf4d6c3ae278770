@echo off
rem Double-click to install octocalc for this user. install.py does the work, and exits with 3 under a Python that does not suit.
setlocal
set "HERE=%~dp0"
set "STATUS=3"
call :search
if not "%STATUS%"=="3" goto finished

rem An organiser may have put Python's own installer beside this file.
for %%I in ("%HERE%python-3*.exe") do start "" /wait "%%~I" /passive InstallAllUsers=0 Include_launcher=0 Include_test=0
call :search
if not "%STATUS%"=="3" goto finished

echo No suitable Python was found. Install 64-bit Python 3.11 or later from python.org, not from the Microsoft Store.
echo Aucun Python ne convient. Installez Python 3.11 ou plus, 64 bits, depuis python.org et non le Microsoft Store.
if not exist "%HERE%wheels\bundle.txt" goto finished
echo This bundle needs one of these versions: / Ce kit demande l'une de ces versions :
findstr /b "3" "%HERE%wheels\bundle.txt"

:finished
pause
exit /b %STATUS%

:search
for /l %%N in (20,-1,11) do call :try "%LOCALAPPDATA%\Programs\Python\Python3%%N\python.exe"
for /l %%N in (20,-1,11) do call :try "%ProgramFiles%\Python3%%N\python.exe"
for /l %%N in (20,-1,11) do call :try py -3.%%N
call :try python
goto :eof

:try
if not "%STATUS%"=="3" goto :eof
%1 %2 -c "import sys; sys.exit(sys.version_info < (3, 11))" >nul 2>&1
if not "%ERRORLEVEL%"=="0" goto :eof
%1 %2 -I "%HERE%install.py"
set "STATUS=%ERRORLEVEL%"
goto :eof
