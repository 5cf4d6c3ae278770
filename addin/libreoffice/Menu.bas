' The way in, for the menu and for each workbook that is opened. It is Basic so that an ordinary workbook starts no
' Python, and so that a click gets an answer where LibreOffice's own cannot start. The builder fills in the braces.
Option Explicit

Global octocalcListener As Object

Sub Click(order As String)
    Dim handler As Object
    handler = Service()
    If IsNull(handler) Then
        MsgBox {{no_bridge}}, 48, "octocalc"
    Else
        handler.trigger(order)
    End If
End Sub

' A macro bound to OnLoad itself would be skipped for a workbook whose own macros may not run.
Sub Started()
    Dim events As Object
    events = GetDefaultContext().getValueByName("/singletons/com.sun.star.frame.theGlobalEventBroadcaster")
    octocalcListener = CreateUnoListener("Octocalc_", "com.sun.star.document.XDocumentEventListener")
    events.addDocumentEventListener(octocalcListener)
End Sub

Sub Octocalc_documentEventOccured(happening As Object)
    If happening.EventName = "OnLoad" Then Opened(happening.Source)
End Sub

Sub Octocalc_disposing(happening As Object)
End Sub

' Excel saves our functions behind a link or a mark, and Calc reads those as unknown names.
Sub Opened(book As Object)
    Dim sheet As Object, search As Object, handler As Object
    Dim given(1) As New com.sun.star.beans.NamedValue
    On Error GoTo finished ' Refresh does the same repair, and says what stops it
    If Not HasUnoInterfaces(book, "com.sun.star.sheet.XSpreadsheetDocument") Then Exit Sub
    For Each sheet In book.Sheets
        search = sheet.createSearchDescriptor()
        search.SearchRegularExpression = True
        search.SearchString = "(\]!|_xl[\w.]*)OCTO_"
        If Not IsNull(sheet.findFirst(search)) Then
            given(0).Name = "Command" : given(0).Value = "repair"
            given(1).Name = "Document" : given(1).Value = book
            handler = Service()
            handler.execute(given())
            Exit Sub
        End If
    Next sheet
finished:
End Sub

Function Service() As Object
    On Error Resume Next
    If Not WrongPython() Then Service = CreateUnoService("org.octocalc.Menu")
End Function

' A LibreOffice with no Python of its own takes the first python3 on PATH, and crashes if that has no `uno`.
Function WrongPython() As Boolean
    Dim folder As Variant
    If Not {{borrows}} Then Exit Function
    For Each folder In Split(Environ("PATH"), ":")
        If FileExists(folder & "/python3") Then
            WrongPython = FileExists(folder & "/../pyvenv.cfg") And Not FileExists(folder & "/../{{bridge}}")
            Exit Function
        End If
    Next folder
End Function
