' What the other modules share: asking Python, the texts, and what this Excel can do.
Option Explicit
Option Private Module

Public Const NO_PYTHON As Long = 1000
Private Const RETRY_SECONDS As Double = 60
Private Const MENUS As Long = 2 ' msoLanguageIDUI

Private failure As String
Private failedAt As Double
Private texts As Collection

' Call a UDF of hosts/excel/udf.py. The reply is a list, counted from 0.
Public Function AskPython(ByVal udf As String, ByVal given As Variant) As Variant
    Dim reply As Variant
    reply = Started().CallUDF("octocalc.hosts.excel.udf", udf, given)
    If IsArray(reply) Then AskPython = reply Else AskPython = Array(reply)
End Function

' A start can take two minutes to fail, so a workbook's formulas do not each try in turn.
Private Function Started() As Object
    If failure <> "" And Abs(Timer - failedAt) < RETRY_SECONDS Then Err.Raise NO_PYTHON, "octocalc", failure
    On Error GoTo broken
    Set Started = PythonServer()
    failure = ""
    Exit Function
broken:
    failure = Err.Description
    failedAt = Timer
    Err.Raise NO_PYTHON, "octocalc", failure
End Function

Public Sub ForgetFailure()
    failure = ""
End Sub

Public Function Explained(ByVal errorNumber As Long, ByVal reason As String) As String
    If errorNumber = NO_PYTHON And WasDenied(reason) Then
        Explained = Said("blocked")
    ElseIf errorNumber = NO_PYTHON Then
        Explained = Said("no_python") & " (" & reason & ")"
    Else
        Explained = Said("failed") & " " & reason
    End If
End Function

' The DLL's own words, then those of Windows for "access is denied": English, French, Spanish or Portuguese.
Private Function WasDenied(ByVal reason As String) As Boolean
    Dim word As Variant
    For Each word In Array("denied", "refus", "negado")
        If reason Like "Could not create Python process*" & word & "*" Then WasDenied = True
    Next word
End Function

' The language of Excel's own menus. The low bits of every French locale are 12.
Public Function MenuLanguage() As String
    Dim settings As Object
    Set settings = Application.LanguageSettings
    If (settings.LanguageID(MENUS) And 1023) = 12 Then MenuLanguage = "fr" Else MenuLanguage = "en"
End Function

' Texts are on the add-in's sheet, since VBA source cannot hold every letter: key, English, French.
Public Function Said(ByVal key As String) As String
    Dim table As Variant, r As Long, c As Long
    If texts Is Nothing Then
        table = ThisWorkbook.Worksheets(1).UsedRange.Value2
        If MenuLanguage() = "fr" Then c = 3 Else c = 2
        Set texts = New Collection
        For r = 1 To UBound(table, 1)
            texts.Add CStr(table(r, c)), CStr(table(r, 1))
        Next r
    End If
    Said = texts(key)
End Function

' Formula2 came with spilling. It is reached through an Object, so that older Excel compiles this.
Public Function CanSpill() As Boolean
    Dim cell As Object
    On Error GoTo older
    Set cell = ThisWorkbook.Worksheets(1).Range("A1")
    CanSpill = (Len(cell.Formula2) >= 0)
    Exit Function
older:
    CanSpill = False
End Function
