' A template's hidden sheets, which it lists under the name Hidden_sheets.
Option Explicit
Option Private Module

Private Function Workings(ByVal book As Workbook) As Collection
    Dim found As Collection, listed As Range, cell As Range, sheet As Object
    Set found = New Collection
    Set Workings = found
    On Error GoTo unlisted
    Set listed = book.Names("Hidden_sheets").RefersToRange
    For Each cell In listed.Cells
        For Each sheet In book.Worksheets
            If sheet.Name = CStr(cell.Value2) Then found.Add sheet
        Next sheet
    Next cell
unlisted:
End Function

' Shows them, or hides them if all are shown. Returns what to tell the user.
Public Function ToggledWorkings(ByVal book As Workbook) As String
    Dim found As Collection, sheet As Object, wanted As Long
    Set found = Workings(book)
    If found.Count = 0 Then ToggledWorkings = Said("no_workings")
    wanted = xlSheetHidden
    For Each sheet In found
        If sheet.Visible <> xlSheetVisible Then wanted = xlSheetVisible
    Next sheet
    For Each sheet In found
        sheet.Visible = wanted
    Next sheet
End Function

' By itself, a link to a hidden sheet does nothing.
Public Sub FollowToWorkings(ByVal book As Workbook, ByVal place As String)
    Dim sheet As Object, cut As Long, sheetName As String
    On Error GoTo refused ' where the workbook's structure is protected
    cut = InStrRev(place, "!")
    sheetName = Left$(place, cut - 1)
    For Each sheet In Workings(book)
        If sheetName = sheet.Name Or sheetName = "'" & Replace(sheet.Name, "'", "''") & "'" Then
            sheet.Visible = xlSheetVisible
            sheet.Activate
            sheet.Range(Mid$(place, cut + 1)).Select
        End If
    Next sheet
refused:
End Sub
