' The link to Python, through xlwings' DLL. The builder fills in the double braces: the notice and the
' declarations come from the installed xlwings. No workbook, folder or setting can name another interpreter.
'
{{licence}}
Option Explicit
Option Private Module

#If Win64 Then
    Private Const DLL_NAME As String = "{{dll64}}"
    Private {{declare64}}
#Else
    Private Const DLL_NAME As String = "{{dll32}}"
    Private {{declare32}}
#End If
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr

Private loaded As Boolean

' xlwings' COM server. The DLL starts it on first use and after a crash, and ends it with Excel.
Public Function PythonServer() As Object
    Dim dllPath As String, commandLine As String, server As Variant
    dllPath = {{folder}} & "\" & DLL_NAME
    commandLine = {{command}}
    If Not loaded Then loaded = (LoadLibraryW(StrPtr(dllPath)) <> 0)
    If Not loaded Then Err.Raise 1000, "octocalc", dllPath
    If XLPyDLLActivateAuto(server, commandLine, 1) <> 0 Then Err.Raise 1000, "octocalc", server
    Set PythonServer = server
End Function
