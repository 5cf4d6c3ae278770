' Refresh: Python plans the layout on a snapshot, and this module gives it to the open workbook.
' A plan is a message, whether that is a refusal, and then steps of four items:
'   "name", its sheet or "", the name, what it refers to
'   "array", its sheet, its present cells, the cells that it needs
'   "series", its place in the list that was sent, its formula, ""
Option Explicit
Option Private Module

Private Const FIRST_STEP As Long = 2
Private Const LONGEST_ARRAY_FORMULA As Long = 255

' Returns what to tell the user.
Public Function Refreshed(ByVal book As Workbook, ByVal quietly As Boolean) As String
    Dim plotted As Collection, plan As Variant, problems As String
    Dim mode As Long, errorNumber As Long, reason As String
    Set plotted = AllSeries(book)
    plan = Planned(book, plotted)
    If plan(1) Then
        Refreshed = plan(0)
        Exit Function
    End If
    problems = ProtectedSheet(book, plan)
    If problems <> "" Then
        Refreshed = Said("protected") & " " & problems
        Exit Function
    End If

    mode = Application.Calculation
    Application.Calculation = xlCalculationManual
    Application.ScreenUpdating = False
    On Error Resume Next
    problems = Applied(book, plan, plotted)
    errorNumber = Err.Number
    reason = Err.Description
    On Error GoTo 0
    Application.ScreenUpdating = True
    Application.Calculation = mode
    If errorNumber <> 0 Then Err.Raise errorNumber, "octocalc", reason
    Application.Calculate
    If problems <> "" Or quietly Then Refreshed = problems Else Refreshed = plan(0)
End Function

Private Function AllSeries(ByVal book As Workbook) As Collection
    Dim found As Collection, sheet As Object, holder As Object
    Set found = New Collection
    For Each sheet In book.Worksheets
        For Each holder In sheet.ChartObjects
            AddSeries holder.Chart, found
        Next holder
    Next sheet
    For Each sheet In book.Charts
        AddSeries sheet, found
    Next sheet
    Set AllSeries = found
End Function

Private Sub AddSeries(ByVal drawn As Object, ByVal found As Collection)
    Dim plotted As Object
    For Each plotted In drawn.SeriesCollection
        found.Add plotted
    Next plotted
End Sub

Private Function Planned(ByVal book As Workbook, ByVal plotted As Collection) As Variant
    Dim given() As Variant, i As Long
    ReDim given(0 To plotted.Count + 2)
    given(0) = "plan"
    given(2) = MenuLanguage()
    For i = 1 To plotted.Count
        given(i + 2) = SeriesFormula(plotted(i))
    Next i
    given(1) = SnapshotOf(book)
    Planned = AskPython("ribbon", given)
End Function

' Some kinds of chart have none.
Private Function SeriesFormula(ByVal plotted As Object) As String
    On Error Resume Next
    SeriesFormula = plotted.Formula
End Function

Private Function ProtectedSheet(ByVal book As Workbook, ByVal plan As Variant) As String
    Dim i As Long
    For i = FIRST_STEP To UBound(plan) Step 4
        If plan(i) = "array" Then
            If book.Worksheets(plan(i + 1)).ProtectContents Then ProtectedSheet = plan(i + 1)
        End If
    Next i
End Function

' Returns what could not be done.
Private Function Applied(ByVal book As Workbook, ByVal plan As Variant, ByVal plotted As Collection) As String
    Dim formulas() As String, i As Long, cellsLeft As String, chartsLeft As String, present As Range
    ReDim formulas(0 To UBound(plan))
    For i = FIRST_STEP To UBound(plan) Step 4 ' all that needs Python comes before the first change
        If plan(i) = "array" Then formulas(i) = Reentered(book.Worksheets(plan(i + 1)).Range(plan(i + 2)))
    Next i
    For i = FIRST_STEP To UBound(plan) Step 4 ' one result may move into cells that another has left
        If plan(i) = "name" Then
            NameOwner(book, plan(i + 1)).Names(plan(i + 2)).RefersTo = plan(i + 3)
        ElseIf formulas(i) <> "" Then
            Set present = book.Worksheets(plan(i + 1)).Range(plan(i + 2))
            If present.Cells(1, 1).HasArray Then present.ClearContents
        End If
    Next i
    For i = FIRST_STEP To UBound(plan) Step 4
        If plan(i) = "array" Then
            If Not Placed(book.Worksheets(plan(i + 1)), plan(i + 2), plan(i + 3), formulas(i)) Then
                cellsLeft = cellsLeft & " " & plan(i + 1) & "!" & plan(i + 2)
            End If
        ElseIf plan(i) = "series" Then
            If Not Moved(plotted(plan(i + 1)), plan(i + 2)) Then chartsLeft = chartsLeft & vbLf & plan(i + 2)
        End If
    Next i
    If cellsLeft <> "" Then Applied = Said("not_entered") & cellsLeft & vbLf
    If chartsLeft <> "" Then Applied = Applied & Said("not_moved") & chartsLeft
End Function

Private Function NameOwner(ByVal book As Workbook, ByVal sheetName As String) As Object
    If sheetName = "" Then Set NameOwner = book Else Set NameOwner = book.Worksheets(sheetName)
End Function

' The formula with no link to an add-in's file; empty if this Excel could not enter it again.
Private Function Reentered(ByVal area As Range) As String
    Dim cell As Object, reply As Variant
    Set cell = area.Cells(1, 1)
    If CanSpill() Then
        reply = AskPython("ribbon", Array("reentered", cell.Formula2))
    Else
        reply = AskPython("ribbon", Array("reentered", cell.Formula))
        If Len(reply(0)) > LONGEST_ARRAY_FORMULA Then Exit Function
    End If
    Reentered = reply(0)
End Function

' A formula that Excel refuses in its new cells goes back to its old ones.
Private Function Placed(ByVal sheet As Object, ByVal present As String, ByVal needed As String, _
        ByVal formulaText As String) As Boolean
    If formulaText = "" Then Exit Function
    On Error Resume Next
    If CanSpill() Then
        sheet.Range(needed).Cells(1, 1).Formula2 = formulaText
    Else
        sheet.Range(needed).FormulaArray = formulaText
    End If
    Placed = (Err.Number = 0)
    If Not Placed And Not sheet.Range(present).Cells(1, 1).HasFormula Then
        sheet.Range(present).FormulaArray = formulaText
    End If
End Function

Private Function Moved(ByVal plotted As Object, ByVal formulaText As String) As Boolean
    On Error Resume Next
    plotted.Formula = formulaText
    Moved = (Err.Number = 0)
End Function
