' The ribbon. A button's tag is its command in hosts/menu.py; hosts/excel/ribbon.py does the work.
Option Explicit
Option Private Module

Public Sub OctocalcLabel(control As IRibbonControl, ByRef shown As Variant)
    shown = Said("label." & control.Tag)
End Sub

Public Sub OctocalcTip(control As IRibbonControl, ByRef shown As Variant)
    shown = Said("tip." & control.Tag)
End Sub

Public Sub OctocalcClick(control As IRibbonControl)
    ForgetFailure
    Perform control.Tag, ActiveWorkbook
End Sub

' "repair" is a refresh that speaks only if it fails.
Public Sub Perform(ByVal order As String, ByVal book As Workbook)
    Dim message As String, errorNumber As Long
    On Error GoTo broken
    Application.StatusBar = Said("working")
    If book Is Nothing And (order = "refresh" Or order = "workings" Or NeedsSnapshot(order)) Then
        message = Said("no_workbook")
    ElseIf order = "refresh" Or order = "repair" Then
        WakeUp book
        message = Refreshed(book, order = "repair")
    ElseIf order = "workings" Then
        message = ToggledWorkings(book)
    Else
        message = FileCommand(order, book)
    End If
    GoTo finished
broken:
    errorNumber = Err.Number
    message = Err.Description
    message = Explained(errorNumber, message)
finished:
    Application.StatusBar = False
    If message <> "" Then MsgBox message, vbInformation, "octocalc"
End Sub

Private Function NeedsSnapshot(ByVal order As String) As Boolean
    NeedsSnapshot = (order = "values" Or order = "audit" Or order = "next" Or order Like "report.*")
End Function

' The workbook as it is now, unsaved edits included, in a passing file that Python deletes.
Public Function SnapshotOf(ByVal book As Workbook) As String
    Dim reply As Variant
    reply = AskPython("ribbon", Array("snapshot", book.Name))
    book.SaveCopyAs reply(0)
    SnapshotOf = reply(0)
End Function

Private Function FileCommand(ByVal order As String, ByVal book As Workbook) As String
    Dim bookName As String, snapshot As String, target As String, reply As Variant
    If NeedsSnapshot(order) Then bookName = book.Name
    If order <> "help" Then
        target = ChosenFile(order, bookName)
        If target = "" Then Exit Function
        If InStr(target, "://") > 0 Then FileCommand = Said("web_folder")
        If IsOpen(target) Then FileCommand = Said("in_use")
        If FileCommand <> "" Then Exit Function
    End If
    If NeedsSnapshot(order) Then snapshot = SnapshotOf(book)
    reply = AskPython("ribbon", Array("run", order, MenuLanguage(), snapshot, target))
    If reply(1) <> "" Then Workbooks.Open reply(1) ' always an .xlsx, which holds no macro
    FileCommand = reply(0)
End Function

' Empty if the user cancels.
Private Function ChosenFile(ByVal order As String, ByVal bookName As String) As String
    Dim reply As Variant, chosen As Variant, kind As String
    reply = AskPython("ribbon", Array("suggest", order, bookName))
    If reply(1) = "*.docx" Then kind = "documents" Else kind = "workbooks"
    chosen = Application.GetSaveAsFilename(reply(0), Said(kind) & "," & reply(1), 1, Said("save_as"))
    If VarType(chosen) <> vbString Then Exit Function
    reply = AskPython("ribbon", Array("exists", chosen))
    If reply(0) Then
        If MsgBox(Said("replace"), vbYesNo + vbQuestion + vbDefaultButton2, "octocalc") <> vbYes Then Exit Function
    End If
    ChosenFile = chosen
End Function

' By name alone: Excel opens no two workbooks of one name, and gives one on OneDrive no path to compare.
Private Function IsOpen(ByVal target As String) As Boolean
    Dim book As Workbook
    For Each book In Workbooks
        If LCase$(Right$(target, Len(book.Name) + 1)) = LCase$(Application.PathSeparator & book.Name) Then IsOpen = True
    Next book
End Function
