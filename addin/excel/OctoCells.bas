' The body of every OCTO_ function. hosts/excel/cells.py is the other end.
Option Explicit
Option Private Module

Public Function OctocalcResult(ByVal functionName As String, ByVal passed As Variant) As Variant
    Dim given() As Variant, i As Long, reason As String, errorNumber As Long
    On Error GoTo broken
    If InFunctionDialog() Then
        OctocalcResult = Failed(Said("in_dialog"))
        Exit Function
    End If
    ReDim given(0 To 2 * UBound(passed) + 3)
    given(0) = functionName
    given(1) = CallingCells()
    For i = 0 To UBound(passed)
        If IsObject(passed(i)) Then
            given(2 * i + 2) = PlaceOf(passed(i))
            given(2 * i + 3) = ValuesOf(passed(i))
        Else
            given(2 * i + 3) = passed(i)
        End If
    Next i
    OctocalcResult = AsTable(AskPython("calculate", given))
    Exit Function
broken:
    errorNumber = Err.Number
    reason = Err.Description
    OctocalcResult = Failed(Explained(errorNumber, reason))
End Function

' The fx dialog calculates at every key. Excel disables its old toolbars while that is open.
Private Function InFunctionDialog() As Boolean
    Dim bars As Object
    On Error Resume Next
    Set bars = Application.CommandBars
    InFunctionDialog = Not bars.Item("Standard").Controls.Item(1).Enabled
End Function

Private Function CallingCells() As Variant
    Dim area As Range, fixedSize As Boolean
    If TypeName(Application.Caller) <> "Range" Then Exit Function
    Set area = Application.Caller
    fixedSize = Not CanSpill()
    If area.CountLarge > 1 Then fixedSize = area.Cells(1, 1).HasArray
    CallingCells = Array(area.Worksheet.Parent.Name, area.Worksheet.Name, area.Row, area.Column, _
        area.Rows.Count, area.Columns.Count, FormulaOf(area.Cells(1, 1)), fixedSize)
End Function

' A protected sheet may hide its formulas.
Private Function FormulaOf(ByVal cell As Range) As String
    On Error Resume Next
    FormulaOf = cell.Formula
End Function

Private Function PlaceOf(ByVal area As Range) As Variant
    PlaceOf = Array(area.Worksheet.Name, area.Row, area.Column, area.Worksheet.Parent.Date1904, area.Areas.Count)
End Function

' Value2, since Value rounds cells in a currency format. Whole columns stop at the last cell in use.
Private Function ValuesOf(ByVal area As Range) As Variant
    Dim used As Range, rowCount As Long, columnCount As Long
    If area.CountLarge <= 100000 Or area.Areas.Count > 1 Then
        ValuesOf = area.Value2
    Else
        Set used = area.Worksheet.UsedRange
        rowCount = Within(used.Row + used.Rows.Count - area.Row, area.Rows.Count)
        columnCount = Within(used.Column + used.Columns.Count - area.Column, area.Columns.Count)
        ValuesOf = area.Resize(rowCount, columnCount).Value2
    End If
End Function

Private Function Within(ByVal wanted As Long, ByVal most As Long) As Long
    Within = wanted
    If wanted > most Then Within = most
    If wanted < 1 Then Within = 1
End Function

' From height, width, whether all is text, and then the cells by rows. Python's None is an error value.
Private Function AsTable(ByVal reply As Variant) As Variant
    Dim table As Variant, r As Long, c As Long, i As Long
    If reply(2) Then
        ReDim table(1 To reply(0), 1 To reply(1)) As String
    Else
        ReDim table(1 To reply(0), 1 To reply(1))
    End If
    i = 3
    For r = 1 To reply(0)
        For c = 1 To reply(1)
            If IsNull(reply(i)) Or IsEmpty(reply(i)) Then table(r, c) = CVErr(xlErrValue) Else table(r, c) = reply(i)
            i = i + 1
        Next c
    Next r
    AsTable = table
End Function

' For when Python gave no reply.
Private Function Failed(ByVal reason As String) As Variant
    Dim table(1 To 1, 1 To 2) As Variant
    table(1, 1) = CVErr(xlErrValue)
    table(1, 2) = Left$(reason, 255)
    Failed = table
End Function
