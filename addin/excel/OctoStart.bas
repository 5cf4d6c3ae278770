' What happens unasked: the function wizard gets its descriptions, and opened workbooks are linked to this add-in.
' Both wait until Excel is idle, since it refuses much while a workbook is opening or leaving Protected View.
' Linking calculates every formula, so a workbook that shows its saved results sleeps until its first edit.
Option Explicit
Option Private Module

Private Const NO_FORMULA As Long = 0
Private Const SAVED_RESULTS As Long = 1
Private Const UNKNOWN_NAMES As Long = 2

Private described As Boolean
Private opened As New Collection
Private asleep As New Collection
Private edited As New Collection

Public Sub NoteOpened(ByVal book As Workbook)
    If book.IsAddin Then Exit Sub
    opened.Add book
    SettleSoon
End Sub

Public Sub NoteEdited(ByVal book As Workbook)
    If Taken(opened, book) Or Taken(asleep, book) Then
        edited.Add book
        SettleSoon
    End If
End Sub

' For when it is being refreshed anyway.
Public Sub WakeUp(ByVal book As Workbook)
    Taken asleep, book
End Sub

' Removes it, and tells whether it was there.
Private Function Taken(ByVal books As Collection, ByVal book As Workbook) As Boolean
    Dim i As Long
    For i = books.Count To 1 Step -1
        If books(i) Is book Then
            books.Remove i
            Taken = True
        End If
    Next i
End Function

Public Sub NoteActivated()
    If Not described Then SettleSoon
End Sub

Private Sub SettleSoon()
    On Error Resume Next ' refused in Protected View; another event follows when the user leaves it
    Application.OnTime Now, "'" & ThisWorkbook.Name & "'!OctocalcSettle"
End Sub

Public Sub OctocalcSettle()
    Dim book As Workbook
    If ActiveWorkbook Is Nothing Then Exit Sub
    If Not described Then DescribeFunctions
    For Each book In Workbooks
        If Taken(edited, book) Then
            If StateOf(book) <> NO_FORMULA Then Perform "repair", book
        ElseIf Taken(opened, book) Then
            Select Case StateOf(book)
                Case SAVED_RESULTS: asleep.Add book
                Case UNKNOWN_NAMES: Perform "repair", book
            End Select
        End If
    Next book
End Sub

' Of the formulas that need linking. A protected sheet may hide some.
Private Function StateOf(ByVal book As Workbook) As Long
    Dim sheet As Object, formulas As Variant, shown As Variant, r As Long, c As Long
    If Not NeedsRepair(book) Then Exit Function
    On Error GoTo unreadable
    For Each sheet In book.Worksheets
        With sheet.UsedRange
            formulas = .Resize(.Rows.Count + 1).Formula ' one cell alone would not be an array
            For r = 1 To .Rows.Count
                For c = 1 To .Columns.Count
                    If UCase$(formulas(r, c)) Like "=*OCTO_*(*" Then
                        If StateOf = NO_FORMULA Then StateOf = SAVED_RESULTS
                        shown = .Cells(r, c).Value2
                        If IsError(shown) Then
                            If CStr(shown) = CStr(CVErr(xlErrName)) Then StateOf = UNKNOWN_NAMES
                        End If
                    End If
                Next c
            Next r
        End With
    Next sheet
    Exit Function
unreadable:
    If StateOf = NO_FORMULA Then StateOf = SAVED_RESULTS
End Function

' Excel ties each call to the path of an add-in. A new template has no such link, and a workbook from another
' computer may have a wrong one. Workbooks that have nothing to do with octocalc are left alone.
Private Function NeedsRepair(ByVal book As Workbook) As Boolean
    Dim links As Variant, link As Variant, linkedHere As Boolean
    On Error GoTo unknown
    links = book.LinkSources(xlExcelLinks)
    If IsArray(links) Then
        For Each link In links
            If LCase$(link) = LCase$(ThisWorkbook.FullName) Then
                linkedHere = True
            ElseIf LCase$(link) Like "*octocalc.xlam" Then
                NeedsRepair = True
            End If
        Next link
    End If
    If Not (linkedHere Or NeedsRepair) Then NeedsRepair = (book.Names("octocalc_values_copy").RefersTo = "=0")
    Exit Function
unknown:
    NeedsRepair = False
End Function

' MacroOptions may refuse a hidden workbook, which an add-in is; it is then shown for that moment.
Private Sub DescribeFunctions()
    Dim active As Workbook
    described = True
    If Not DescribedAll() Then
        Set active = ActiveWorkbook
        On Error Resume Next
        Application.ScreenUpdating = False
        ThisWorkbook.IsAddin = False
        DescribedAll
        ThisWorkbook.IsAddin = True
        active.Activate
        Application.ScreenUpdating = True
    End If
    ThisWorkbook.Saved = True
End Sub

Private Function DescribedAll() As Boolean
    Dim functionName As Variant, texts() As String, helps() As String, i As Long
    On Error GoTo refused
    For Each functionName In Split(Said("functions"), "|")
        texts = Split(Said(functionName), vbLf) ' its summary, then a line on each argument
        ReDim helps(1 To UBound(texts))
        For i = 1 To UBound(texts)
            helps(i) = texts(i)
        Next i
        Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!" & functionName, _
            Description:=texts(0), Category:="octocalc", ArgumentDescriptions:=helps
    Next functionName
    DescribedAll = True
    Exit Function
refused:
    DescribedAll = False
End Function
