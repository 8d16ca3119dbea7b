@echo off
setlocal
set NODE_OPTIONS=
set ELECTRON_RUN_AS_NODE=1
"%~dp0..\..\Keygrove.exe" "%~dp0..\app.asar\dist\pinentry-cli.js" %*
